from django.urls import path

from scoring.pages.stability import rule_views, tuning_views
from scoring.pages.stability.results import explain, how_to_read, sections
from scoring.portal.presentation import Presentation

URLS = [
    path("methodologies/stability/rules/", rule_views.edit, name="stability-rules"),
    path("methodologies/stability/tune/", tuning_views.start, name="tune"),
    path("methodologies/stability/tune/scores.xlsx", tuning_views.blank_scores, name="blank-scores"),
    path("methodologies/stability/tune/<int:pk>/", tuning_views.result, name="tuning"),
    path("methodologies/stability/tune/<int:pk>/cancel/", tuning_views.cancel, name="cancel-tuning"),
]
PRESENTATION = Presentation("account_balance", how_to_read, sections, explain, "level", urls=URLS)
