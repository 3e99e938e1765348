"""The routes of /api/v1/."""

from django.urls import path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from branches.api import network, uploads
from infrastructure.api import errors
from scoring.api import methodologies, periods, results, runs
from surveys import api as surveys

router = SimpleRouter()
router.register("uploads", uploads.Uploads)
router.register("runs", runs.Runs)
router.register("results", results.Results)
router.register("methodologies", methodologies.Methodologies)
router.register("periods", periods.Periods)
router.register("branches", network.Branches)
router.register("regions", network.Regions)
router.register("attributes", network.Attributes)
router.register("banks", network.Banks)
router.register("figures", network.Figures)
router.register("questionnaires", surveys.Questionnaires)
router.register("campaigns", surveys.Campaigns)
router.register("invitations", surveys.Invitations)
router.register("responses", surveys.Responses)

app_name = "api"
urlpatterns = [
    path("", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    *router.urls,
    re_path("", errors.no_such_route),
]
