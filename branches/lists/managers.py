"""Accounts for the managers whose addresses the directory gives."""

from collections import defaultdict
from dataclasses import replace

from django.contrib.auth.models import User
from django.utils import timezone

from branches.accounts.roles import Role
from branches.lists.users import TITLES, Account, StoredUsers, UsersPlan, checked_username
from branches.models import Branch
from branches.tables.reading import Records
from infrastructure.messages import BadInput, Message


def plan_managers() -> UsersPlan:
    """Each gets their branches beside what they see already. Nobody loses a right, or is switched on."""
    plan, stored = UsersPlan(Records(), TITLES), StoredUsers()
    managed = defaultdict[str, list[Branch]](list)
    for branch in Branch.objects.filter(withdrawn=False).exclude(closed_on__lt=timezone.localdate()):
        if branch.manager_email:
            managed[branch.manager_email.lower()].append(branch)
    for email, branches in managed.items():
        try:
            user = stored.find("", email)
            before = Account.of(user) if user else Account(checked_username(email), branches[0].manager_name, "", email)
        except BadInput as refusal:
            plan.found.warn(Message("%(place)s: %(cause)s", place=email, cause=refusal.message))
            continue
        if not before.active:
            plan.found.warn(Message("%(name)s is switched off, and stays so.", name=before.username))
        elif before.role in (None, Role.MANAGER) and not before.whole_network:
            regions = {region.pk for region in before.regions}
            gained = {each for each in branches if each.region_id not in regions} - before.branches
            plan.add(user, replace(before, role=Role.MANAGER, branches=before.branches | gained))
            _warn_of_predecessors(plan, gained, stored)
    return plan


def _warn_of_predecessors(plan: UsersPlan, branches: set[Branch], stored: StoredUsers) -> None:
    for branch in sorted(branches, key=str):
        others: list[User] = stored.seeing.get(branch.pk, [])
        if others:
            cause = Message(
                "“%(branch)s” is also seen by %(names)s. Switch off whoever has left.",
                branch=branch.name,
                names=[user.username for user in others],
            )
            plan.found.warn(cause)
