from django.urls import path

from scoring.pages.sales import fitting
from scoring.pages.sales.results import explain, how_to_read, sections
from scoring.portal.presentation import Presentation

URLS = [
    path("methodologies/sales/fit/", fitting.fit, name="fit-sales"),
]
PRESENTATION = Presentation("trending_up", how_to_read, sections, explain, "level", urls=URLS)
