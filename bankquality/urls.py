from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

from bankquality import health, system_page

handler500 = health.server_error
urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("i18n/", include("django.conf.urls.i18n")),
    path("account/", include("branches.accounts.views")),
    path("s/", include("surveys.respondent.urls")),
    path("api/v1/", include("bankquality.api")),
    path("admin/system/", system_page.system, name="system"),
    path("admin/", include("scoring.urls")),
    path("admin/", admin.site.urls),
]
