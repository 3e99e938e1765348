"""The two lists that can be imported, and the accounts that follow from the directory."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from branches import uploads
from branches.accounts.passwords import has_mail_server, invite
from branches.admin.lists import ListImport, plan_page
from branches.admin.moves import ALWAYS, quarter_choices
from branches.attributes import latest_values
from branches.lists import directory
from branches.lists.managers import plan_managers
from branches.lists.plans import Plan, keep_file
from branches.lists.users import UsersPlan, plan_users
from branches.models import Attribute, Branch, ListFile, Upload
from branches.originals import read_original
from branches.periods import Period
from infrastructure.ui.pages import portal_view, refusal_shown, signed_in
from infrastructure.wording import say


def tell_of_invitations(request: HttpRequest, count: int) -> None:
    if count and has_mail_server():
        messages.success(request, _("Invitations on their way: %(count)s.") % {"count": count})


class UsersChoices(forms.Form):
    invite = forms.BooleanField(
        label=gettext_lazy("Invite the new users by mail to set their own passwords"), initial=True, required=False
    )

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        if not has_mail_server():
            self.fields["invite"].help_text = _("No mail server is set. You will get the links to pass on yourself.")


class UsersImport(ListImport):
    kind, model, permission = ListFile.Kind.USERS, "auth_user", "auth.change_user"

    def title(self) -> str:
        return _("Import users")

    def parent(self) -> str:
        return _("Users")

    def columns(self) -> list[tuple[str, str]]:
        return [
            (_("Email address"), _("The invitation goes here.")),
            (_("Full name"), _("Or the first and the last name in two columns.")),
            (_("Role"), _("Manager, analyst or administrator. With branches or regions, it is manager unless given.")),
            (_("Branches"), _("Codes or names with commas between, or “all”. A person may also have several rows.")),
            (_("Regions"), _("For a manager of whole regions, in a row without branches.")),
            (_("Username"), _("Without it, the user signs in with the address.")),
            (_("Active"), _("“No” switches the user off.")),
        ]

    def choices(self, content: bytes, sent: Any) -> forms.Form:
        return UsersChoices(sent)

    def plan(self, request: HttpRequest, content: bytes, chosen: dict[str, Any]) -> Plan:
        return plan_users(content, by=signed_in(request))

    def finish(self, request: HttpRequest, plan: UsersPlan, chosen: dict[str, Any]) -> None:
        if chosen["invite"]:
            tell_of_invitations(request, len(invite(users=plan.added, by=signed_in(request))))


class DirectoryChoices(forms.Form):
    changes_plan = True
    attributes = forms.MultipleChoiceField(
        label=gettext_lazy("Columns that are attributes"),
        help_text=gettext_lazy("Such as the format. Branches can be compared within an attribute, and filtered by it."),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    since = forms.ChoiceField(
        label=gettext_lazy("A changed region or attribute holds from"),
        help_text=gettext_lazy("Earlier periods keep what they have. A branch’s first value holds for all time."),
        choices=lambda: [*quarter_choices(), (ALWAYS, _("Always: it was a mistake"))],
    )

    def __init__(self, sent: Any, columns: dict[str, bool]) -> None:
        super().__init__(sent)
        attributes: Any = self.fields["attributes"]
        attributes.choices = [(header, header) for header in columns]
        attributes.initial = [header for header, looks in columns.items() if looks]
        self.fields["since"].initial = str(Period.containing(timezone.localdate()))
        if not columns:
            del self.fields["attributes"]
        if not Upload.objects.in_force().filter(subject="branch").exists():
            del self.fields["since"]  # there is no past to keep


class DirectoryImport(ListImport):
    kind, model, permission = ListFile.Kind.DIRECTORY, "branches_branch", "branches.change_branch"

    def title(self) -> str:
        return _("Import the directory")

    def parent(self) -> str:
        return _("Branches")

    def columns(self) -> list[tuple[str, str]]:
        meanings = {
            "code": _("As it stands in your reports. Without codes, the name serves as one."),
            "name": _("As pages show it."),
            "region": _("A new one is added."),
            "opened_on": _("Such as 31.03.2025."),
            "closed_on": _("No figures are expected for periods that end after it."),
            "manager_name": _("The manager’s full name."),
            "manager_email": _("An administrator can then invite all the managers at once."),
        }
        attributes = list(Attribute.objects.values_list("name", flat=True)) or [_("Format")]
        return [
            *((say(directory.TITLES[key]), meaning) for key, meaning in meanings.items()),
            *((name, _("Any further column can be an attribute.")) for name in attributes),
        ]

    def template_rows(self) -> list[Sequence[Any]]:
        values, attributes = latest_values(), list(Attribute.objects.values_list("code", flat=True))
        fields = ("code", "name", "region__name", "opened_on", "closed_on", "manager_name", "manager_email")
        rows = Branch.objects.filter(withdrawn=False).values_list(*fields)
        return [[*row, *map(values.get(row[0], {}).get, attributes)] for row in rows]

    def choices(self, content: bytes, sent: Any) -> forms.Form:
        return DirectoryChoices(sent, directory.other_columns(directory.read_directory(content)))

    def plan(self, request: HttpRequest, content: bytes, chosen: dict[str, Any]) -> Plan:
        since = None if chosen.get("since", ALWAYS) == ALWAYS else Period.parse(chosen["since"])
        return directory.plan_directory(content, attributes=chosen.get("attributes", ()), since=since)

    def patterns(self, prefix: str) -> list[URLPattern]:
        view = portal_view(self.permission)(require_POST(self.take_upload))
        return [*super().patterns(prefix), path(f"{prefix}from-upload/<int:pk>/", view, name=f"{self.name}_upload")]

    def take_upload(self, request: HttpRequest, pk: int) -> HttpResponse:
        """A directory that was uploaded as figures moves here."""
        upload, user = get_object_or_404(Upload, pk=pk), signed_in(request)
        with refusal_shown(request), transaction.atomic():
            kept = keep_file(kind=self.kind, name=upload.name, content=read_original(upload.original_id), by=user)
            uploads.discard(upload=upload, by=user)
            return redirect(self.address("_preview", kept.pk))
        return redirect("admin:branches_upload_change", pk)


def managers_page(request: HttpRequest, trail: list[tuple[str, str]]) -> HttpResponse:
    """``trail`` ends with the page to return to."""

    def finish(plan: UsersPlan) -> HttpResponse:
        tell_of_invitations(request, len(invite(users=plan.added, by=signed_in(request))))
        return redirect(trail[-1][1])

    title = _("Invite the managers")
    return plan_page(request, plan_managers, finish, title=title, trail=trail, mails=has_mail_server(), managers=True)


@portal_view("auth.change_user")
def invite_managers(request: HttpRequest) -> HttpResponse:
    return managers_page(request, [(_("Users"), reverse("admin:auth_user_changelist"))])
