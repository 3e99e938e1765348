"""Settings, from the environment. With none set, everything lives in BANKQUALITY_HOME."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import environ
from django.utils.translation import gettext_lazy as _

from bankquality.home import home, kept_secret

env = environ.Env()
HOME = home()
HOME.mkdir(mode=0o700, parents=True, exist_ok=True)

DEBUG = env.bool("BANKQUALITY_DEBUG", default=False)
SECRET_KEY = env.str("SECRET_KEY", default="") or kept_secret(HOME / "secret-key")
ALLOWED_HOSTS = env.list("ALLOWED_HOSTS", default=["127.0.0.1", "localhost", "[::1]"])
SITE_URL = env.str("BANKQUALITY_URL", default="http://127.0.0.1:8000").rstrip("/")
TRUSTED_PROXIES = env.int("BANKQUALITY_PROXIES", default=0)

INSTALLED_APPS = [
    "bankquality",
    "scoring",
    "surveys",
    "branches",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "unfold",
    "unfold.contrib.filters",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
FILE_UPLOAD_HANDLERS = [
    "branches.uploads.limits.SizeLimit",
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "django.core.files.uploadhandler.TemporaryFileUploadHandler",
]
ROOT_URLCONF = "bankquality.urls"
WSGI_APPLICATION = "bankquality.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

DATABASES: dict[str, dict[str, Any]]
if env.str("DATABASE_URL", default=""):
    DATABASES = {"default": env.db("DATABASE_URL") | {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": HOME / "bankquality.sqlite3",
            "OPTIONS": {"transaction_mode": "IMMEDIATE", "timeout": 60, "init_command": "PRAGMA journal_mode=WAL"},
            "TEST": {"NAME": HOME / "test.sqlite3"},
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
CELERY_BROKER_URL = env.str("REDIS_URL", default="") or f"sqla+sqlite:///{HOME / 'broker.sqlite3'}"
TICK_SECONDS = env.float("BANKQUALITY_TICK_SECONDS", default=30)
SILENCE_SECONDS = env.float("BANKQUALITY_SILENCE_SECONDS", default=45)

LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

if env.str("EMAIL_URL", default=""):
    vars().update(env.email("EMAIL_URL"))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = HOME / "mail"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("EMAIL_FROM", default="bankquality@localhost")

LANGUAGE_CODE = env.str("BANKQUALITY_LANGUAGE", default="en")
LANGUAGES = [("en", "English"), ("uk", "Українська")]
TIME_ZONE = env.str("BANKQUALITY_TIME_ZONE", default="Europe/Kyiv")

# Static files are served straight from the installed packages, so there is nothing to collect.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
_plotly = find_spec("plotly")
assert _plotly is not None
STATICFILES_DIRS = [("plotly", Path(str(_plotly.origin)).parent / "package_data")]

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": env.str("BANKQUALITY_LOG_LEVEL", default="WARNING")},
    "loggers": {"waitress.queue": {"level": "ERROR"}},
}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "branches.api.policies.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["branches.api.policies.RolePermission"],
    "DEFAULT_THROTTLE_CLASSES": ["rest_framework.throttling.UserRateThrottle"],
    "DEFAULT_THROTTLE_RATES": {"user": f"{env.int('BANKQUALITY_API_RATE', default=1200)}/minute"},
    "NUM_PROXIES": TRUSTED_PROXIES,
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "branches.api.policies.Pages",
    "DEFAULT_SCHEMA_CLASS": "branches.api.schema.Schema",
    "EXCEPTION_HANDLER": "branches.api.errors.handle",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "bankquality",
    "DESCRIPTION": "Push figures and answers, and pull ratings.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "CampaignState": "surveys.models.Campaign.State",
        "UploadState": "branches.models.Upload.State",
    },
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}

UNFOLD = {
    "SITE_TITLE": "bankquality",
    "SITE_HEADER": "bankquality",
    "SITE_SUBHEADER": _("Branch ratings"),
    "SITE_SYMBOL": "account_balance",
    "SITE_URL": None,
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": f"{STATIC_URL}scoring/portal/favicon.svg"}],
    "COLORS": {
        "primary": {
            "50": "#f1f6fb",
            "100": "#e0ecf7",
            "200": "#c2d9ee",
            "300": "#97bee1",
            "400": "#74aadb",
            "500": "#5594cf",
            "600": "#1f5c99",
            "700": "#1a4c7f",
            "800": "#183f68",
            "900": "#173555",
            "950": "#0f2238",
        }
    },
    "SHOW_LANGUAGES": True,
    "SIDEBAR": {"navigation": "bankquality.navigation.sidebar"},
}
