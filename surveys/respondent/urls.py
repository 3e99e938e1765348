from django.urls import path

from surveys.respondent import views

app_name = "surveys"
urlpatterns = [
    path("b/<slug:token>/", views.branch, name="branch"),
    path("<slug:token>/", views.start, name="start"),
    path("<slug:token>/thanks/", views.thanks, name="thanks"),
    path("<slug:token>/<slug:name>/", views.step, name="step"),
    path("<slug:token>/<slug:name>/draft/", views.draft, name="draft"),
]
