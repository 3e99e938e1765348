from django.urls import path

from scoring.admin import comparison, completeness, experts, methodologies, periods, review, runs, suspects, trials

urlpatterns = [
    path("review/", review.review, name="review"),
    path("review/mode/", review.choose_mode, name="publishing"),
    path("periods/<slug:code>/publish/", review.publish, name="publish"),
    path("periods/<slug:code>/suspects/", suspects.settle, name="settle"),
    path("missing-figures/", completeness.missing_figures, name="completeness"),
    path("runs/<int:pk>/cancel/", runs.cancel, name="cancel-run"),
    path("runs/<int:pk>/retry/", runs.retry, name="retry-run"),
    path("runs/<int:pk>/verify/", runs.verify, name="verify-run"),
    path("runs/<int:pk>/compare/", comparison.compare, name="compare-runs"),
    path("periods/<slug:code>/recalculate/", periods.recalculate, name="recalculate-period"),
    path("periods/months/", periods.months, name="rate-months"),
    path("periods/<slug:code>/close/", periods.close, name="close-period"),
    path("periods/<slug:code>/reopen/", periods.reopen, name="reopen-period"),
    path("methodologies/<slug:key>/", methodologies.in_force, name="methodology"),
    path("methodologies/<slug:key>/edit/", methodologies.edit, name="edit-methodology"),
    path("methodologies/<slug:key>/switch/", methodologies.switch, name="switch"),
    path("methodologies/versions/<int:pk>/restore/", methodologies.restore, name="restore-methodology"),
    path("methodologies/versions/<int:pk>/download/", methodologies.download, name="download-methodology"),
    path("trials/<int:pk>/", trials.compare, name="trial"),
    path("trials/<int:pk>/adopt/", trials.adopt, name="adopt-trial"),
    path("trials/<int:pk>/end/", trials.end, name="end-trial"),
    path("expert-weights/", experts.ask, name="ask-experts"),
    path("expert-weights/<int:pk>/", experts.adopt, name="adopt-weights"),
]
