"""Settings, from the environment. With none set, everything lives in BANKQUALITY_HOME."""

from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.utils.translation import gettext_lazy as _

from bankquality import connections, startup
from bankquality.home import home, kept_secret
from bankquality.startup import flag, number, text, url

PRODUCTION = flag("BANKQUALITY_PRODUCTION")
startup.check(as_server=PRODUCTION)
HOME = home()
HOME.mkdir(mode=0o700, parents=True, exist_ok=True)

DEBUG = flag("BANKQUALITY_DEBUG")
SECRET_KEY = text("SECRET_KEY") or kept_secret(HOME / "secret-key")
SITE_URL = text("BANKQUALITY_URL").rstrip("/") or (
    f"https://{startup.hosts()[0].lstrip('.')}" if PRODUCTION else "http://127.0.0.1:8000"
)
_site = urlsplit(SITE_URL)
ALLOWED_HOSTS = startup.hosts() or ["127.0.0.1", "localhost", "[::1]", str(_site.hostname)]
CSRF_TRUSTED_ORIGINS = [f"{_site.scheme}://{_site.netloc}"] if text("BANKQUALITY_URL") else []
TRUSTED_PROXIES = number("BANKQUALITY_PROXIES", int(PRODUCTION), 0, 10)
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if TRUSTED_PROXIES else None
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = PRODUCTION
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = PRODUCTION
SECURE_HSTS_SECONDS = 180 * 24 * 3600 if PRODUCTION else 0

INSTALLED_APPS = [
    "bankquality",
    "scoring",
    "surveys",
    "branches",
    "infrastructure",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "axes",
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
    "bankquality.health.healthz",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "bankquality.nul.without_nul",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]
FILE_UPLOAD_HANDLERS = [
    "branches.uploads.limits.SizeLimit",
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "django.core.files.uploadhandler.TemporaryFileUploadHandler",
]
ROOT_URLCONF = "bankquality.urls"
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
if text("DATABASE_URL"):
    DATABASES = {"default": connections.postgresql()}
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
BROKER_FILE = None if text("REDIS_URL") else HOME / "broker.sqlite3"
CELERY_BROKER_URL = f"sqla+sqlite:///{BROKER_FILE.as_posix()}" if BROKER_FILE else url("REDIS_URL")
BROKER_TLS = connections.redis_tls()
CA_FILE = text("BANKQUALITY_CA_FILE")
JOB_SECONDS = number("BANKQUALITY_JOB_SECONDS", 3 * 3600, 1, 7 * 24 * 3600)
TICK_SECONDS = number("BANKQUALITY_TICK_SECONDS", 30, 1, 300)
SILENCE_SECONDS = number("BANKQUALITY_SILENCE_SECONDS", 45, 3, 3600)
RECALCULATE_AFTER_DAYS = number("BANKQUALITY_RECALCULATE_AFTER_DAYS", 15, 1, 365)

AUTHENTICATION_BACKENDS = ["bankquality.signin.ThrottleBackend", "django.contrib.auth.backends.ModelBackend"]
# By name and address together: a branch shares one address, and nobody should lock out a colleague from afar.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_CLIENT_IP_CALLABLE = "infrastructure.ip_address.client_address"
AXES_LOCKOUT_TEMPLATE = "429.html"
AXES_ENABLE_ADMIN = AXES_VERBOSE = False
SESSION_COOKIE_AGE = 12 * 3600
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

if text("EMAIL_URL"):
    vars().update(environ.Env.email_url_config(url("EMAIL_URL")))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = HOME / "mail"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = text("EMAIL_FROM", "bankquality@localhost")
EMAIL_REPLY_TO = text("EMAIL_REPLY_TO")
EMAIL_PER_MINUTE = number("EMAIL_PER_MINUTE", 60, 1, 60_000)

LANGUAGE_CODE = text("BANKQUALITY_LANGUAGE", "en")
LANGUAGES = [("en", "English"), ("uk", "Українська")]
LOCALE_PATHS = [Path(__file__).parent / "locale"]
FORMAT_MODULE_PATH = "bankquality.formats"
TIME_ZONE = text("BANKQUALITY_TIME_ZONE", startup.TIME_ZONE)

# Static files are served straight from the installed packages, so there is nothing to collect.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
_plotly = find_spec("plotly")
assert _plotly is not None
STATICFILES_DIRS = [("plotly", Path(str(_plotly.origin)).parent / "package_data")]

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "bankquality.logs.MaskingFormatter",
            "format": "%(asctime)s %(levelname)s %(name)s: %(message)s",
        }
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": text("BANKQUALITY_LOG_LEVEL", "WARNING").upper()},
    "loggers": {"django": {"handlers": []}, "waitress.queue": {"level": "ERROR"}},
}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "branches.accounts.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["infrastructure.api.policies.RolePermission"],
    "DEFAULT_THROTTLE_CLASSES": ["rest_framework.throttling.UserRateThrottle"],
    "DEFAULT_THROTTLE_RATES": {"user": f"{number('BANKQUALITY_API_RATE', 1200, 1, 1_000_000)}/minute"},
    "NUM_PROXIES": TRUSTED_PROXIES,
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "infrastructure.api.policies.Pages",
    "DEFAULT_SCHEMA_CLASS": "infrastructure.api.schema.Schema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "infrastructure.api.errors.handle",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "bankquality",
    "DESCRIPTION": "Push figures and answers, and pull ratings.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "Method": "scoring.api.runs.METHOD_KEYS",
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
    "STYLES": [f"{STATIC_URL}ui/staff.css"],
    "SHOW_LANGUAGES": True,
    "SIDEBAR": {"navigation": "bankquality.navigation.sidebar"},
}
