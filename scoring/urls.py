from django.urls import path

from scoring.admin import urls as analysts
from scoring.methods.registry import METHODS
from scoring.portal import urls as managers
from scoring.portal.presentation import presentation
from scoring.reports.workbook import workbook_file

app_name = "scoring"
urlpatterns = [
    path("ratings/workbook/", workbook_file, name="workbook"),
    *managers.urlpatterns,
    *analysts.urlpatterns,
    *(url for method in METHODS for url in presentation(method).urls),
]
