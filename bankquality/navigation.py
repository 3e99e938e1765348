"""The portal's sidebar."""

from typing import Any

from django.http import HttpRequest
from django.urls import NoReverseMatch, reverse
from django.utils.translation import gettext as _


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    sections = {
        _("Figures"): [
            (_("Uploads"), "upload_file", "branches.upload"),
            (_("Periods"), "calendar_month", "branches.reportingperiod"),
            (_("Figure catalogue"), "list_alt", "branches.figure"),
        ],
        _("Surveys"): [
            (_("Campaigns"), "campaign", "surveys.campaign"),
            (_("Questionnaires"), "quiz", "surveys.questionnaire"),
        ],
        _("Calculation"): [
            (_("Methodologies"), "tune", "scoring.methodology"),
            (_("Runs"), "play_circle", "scoring.run"),
        ],
        _("Network"): [
            (_("Branches"), "store", "branches.branch"),
            (_("Regions"), "map", "branches.region"),
            (_("Banks"), "account_balance", "branches.bank"),
        ],
        _("Administration"): [
            (_("Users"), "group", "auth.user"),
            (_("Change log"), "history", "branches.change"),
        ],
    }
    groups = []
    for title, entries in sections.items():
        items = []
        for name, icon, label in entries:
            app, model = label.split(".")
            if request.user.has_perm(f"{app}.view_{model}"):
                try:
                    items.append({"title": name, "icon": icon, "link": reverse(f"admin:{app}_{model}_changelist")})
                except NoReverseMatch:
                    continue
        if items:
            groups.append({"title": title, "items": items})
    return groups
