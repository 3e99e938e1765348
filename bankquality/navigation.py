"""The portal's sidebar."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from infrastructure.wording import say
from scoring.models import methods_in_use
from scoring.portal.presentation import presentation
from surveys.models import Campaign, Questionnaire

Entry = tuple[str, str, str, str]
"""Title, icon, the permission that it needs, and its address."""


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    in_use = methods_in_use()
    subjects = {method.subject for method in in_use.values()}
    sections = {
        _("Ratings"): [
            _rating(_("Overview"), "dashboard", "admin:index"),
            *(
                _rating(say(method.title), presentation(key).icon, "scoring:method", key)
                for key, method in in_use.items()
            ),
            _rating(_("Side by side"), "table_chart", "scoring:side-by-side"),
            _rating(_("Compare branches"), "compare_arrows", "scoring:compare"),
            _rating(_("Targets"), "flag", "scoring:targets"),
            _rating(_("Documents"), "description", "scoring:documents"),
        ],
        _("Figures"): [
            _list(_("Uploads"), "upload_file", "branches.upload"),
            (_("Missing figures"), "rule", "branches.view_upload", reverse("scoring:completeness")),
            _list(_("Periods"), "calendar_month", "branches.reportingperiod"),
            _list(_("Figure catalogue"), "list_alt", "branches.figure"),
            _list(_("Upload profiles"), "bookmark", "branches.savedprofile"),
        ],
        _("Surveys"): [
            _list(_("Campaigns"), "campaign", "surveys.campaign"),
            _list(_("Questionnaires"), "quiz", "surveys.questionnaire"),
        ],
        _("Calculation"): [
            (_("Review and publish"), "fact_check", "scoring.add_publication", reverse("scoring:review")),
            _list(_("Methodologies"), "tune", "scoring.methodology"),
            _list(_("Runs"), "play_circle", "scoring.run"),
        ],
        _("Network"): [
            _list(_("Branches"), "store", "branches.branch"),
            _list(_("Regions"), "map", "branches.region"),
            _list(_("Attributes"), "category", "branches.attribute"),
            _list(_("Mergers"), "merge", "branches.merger"),
            *([_list(_("Banks"), "account_balance", "branches.bank")] if "bank" in subjects else []),
        ],
        _("Administration"): [
            (_("Set-up guide"), "checklist", "scoring.add_methodology", reverse("scoring:guide")),
            _list(_("Users"), "group", "auth.user"),
            _list(_("API tokens"), "key", "branches.token"),
            _list(_("Change log"), "history", "branches.change"),
            (_("System"), "monitor_heart", "auth.change_user", reverse("system")),
        ],
    }
    # Experts are asked for the weights of other ratings too.
    weighing = Campaign.objects.exclude(questionnaire__purpose=Questionnaire.Purpose.QUALITY)
    if "respondent" not in subjects and not weighing.exists():
        del sections[_("Surveys")]
    groups = []
    for title, entries in sections.items():
        items = [
            {"title": name, "icon": icon, "link": link}
            for name, icon, permission, link in entries
            if request.user.has_perm(permission)
        ]
        if items:
            groups.append({"title": title, "items": items})
    return groups


def _rating(title: str, icon: str, name: str, *arguments: str) -> Entry:
    return title, icon, "scoring.view_result", reverse(name, args=arguments)


def _list(title: str, icon: str, label: str) -> Entry:
    app, model = label.split(".")
    return title, icon, f"{app}.view_{model}", reverse(f"admin:{app}_{model}_changelist")
