from django.urls import path

from scoring.portal.comparison import comparison_page
from scoring.portal.leaders import leaders_page
from scoring.portal.method_page import method_page
from scoring.portal.restatements import restatements_page
from scoring.portal.scorecard import scorecard_page
from scoring.portal.side_by_side import side_by_side_page
from scoring.portal.sources import sources_page
from scoring.portal.targets import branch_targets_page, targets_page
from scoring.portal.what_if import what_if_page

urlpatterns = [
    path("ratings/leaders/", leaders_page, name="leaders"),
    path("ratings/side-by-side/", side_by_side_page, name="side-by-side"),
    path("ratings/compare/", comparison_page, name="compare"),
    path("ratings/branches/<int:pk>/", scorecard_page, {"kind": "branch"}, name="branch"),
    path("ratings/branches/<int:pk>/what-if/", what_if_page, {"kind": "branch"}, name="branch-what-if"),
    path("ratings/banks/<int:pk>/", scorecard_page, {"kind": "bank"}, name="bank"),
    path("ratings/banks/<int:pk>/what-if/", what_if_page, {"kind": "bank"}, name="bank-what-if"),
    path("ratings/branches/<int:pk>/figures/", sources_page, {"kind": "branch"}, name="branch-figures"),
    path("ratings/banks/<int:pk>/figures/", sources_page, {"kind": "bank"}, name="bank-figures"),
    path("ratings/targets/", targets_page, name="targets"),
    path("ratings/branches/<int:pk>/targets/", branch_targets_page, name="branch-targets"),
    path("ratings/restatements/", restatements_page, name="restatements"),
    path("ratings/<slug:method>/", method_page, name="method"),
]
