from django.urls import path

from surveys.respondent import entrances, views

app_name = "surveys"
urlpatterns = [
    path("b/<slug:token>/", entrances.branch, name="branch"),
    path("k/<slug:token>/", entrances.kiosk, name="kiosk"),
    path("<slug:token>/", views.start, name="start"),
    path("<slug:token>/thanks/", views.thanks, name="thanks"),
    path("<slug:token>/afresh/", views.afresh, name="afresh"),
    path("<slug:token>/<slug:name>/", views.step, name="step"),
    path("<slug:token>/<slug:name>/draft/", views.draft, name="draft"),
    path("<path:address>", entrances.mistyped),
]
