"""Put the synthetic network into the database, the way that analysts and respondents would."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from bankquality.demo.answers import synthetic_answer, synthetic_profile
from bankquality.demo.network import synthetic_network
from branches.accounts.roles import Role, give_role
from branches.attributes import define_attribute, set_attributes
from branches.models import Bank, Branch, Region, Report, ReportingPeriod, Scope
from branches.periods import Period
from branches.uploads import receive
from branches.wording import period_name
from infrastructure.messages import BadInput
from scoring.engine.drafts import drafts_of
from scoring.engine.publishing import choose_mode, publish
from scoring.engine.rulings import confirm
from scoring.engine.runs import revise_methodology
from scoring.engine.targets.setting import TargetRules, from_advice, set_targets
from scoring.methods import sales
from scoring.methods.contract import Facts
from scoring.models import Installation
from surveys.campaigns.responses import Answer, import_answers
from surveys.campaigns.setup import Invitee, create_campaign, create_links, invite
from surveys.models import Audience, Campaign

USERS = {
    "admin": (Role.ADMINISTRATOR, "everything"),
    "analyst": (Role.ANALYST, "uploads, surveys and methodologies"),
    "manager": (Role.MANAGER, "reads the whole network"),
    "regional": (Role.MANAGER, "reads one region"),
}
SLIP = "synthetic-revision.csv"


def last_quarters(count: int = 9) -> list[Period]:
    running = Period.containing(timezone.localdate())
    return [running.shifted(step) for step in range(-count, 0)]


@transaction.atomic
def populate(*, password: str, quarters: Sequence[Period], branches: int = 60) -> None:
    """Store the users, network and answers, and queue the uploads. Workers do the rest."""
    choose_mode(mode=Installation.Publishing.BY_HAND, by=None)  # until `publish_and_slip`
    network = synthetic_network(quarters, branches)
    roster = network.reports.drop_duplicates("branch")
    regions = {name: Region.objects.create(code=name, name=name) for name in roster["region"].unique()}
    Branch.objects.bulk_create(
        Branch(code=row.branch, name=row.name, region=regions[row.region], opened_on=row.opened_on)
        for row in roster.itertuples()
    )
    for name, (role, _) in USERS.items():
        user = User.objects.create_user(name, f"{name}@bank.example", password)
        give_role(user=user, role=role)
        if role == Role.MANAGER:
            scope = Scope.objects.create(user=user, whole_network=name == "manager")
            scope.regions.set([] if scope.whole_network else [regions.get("Lviv region") or Region.objects.get()])
    analyst = User.objects.get(username="analyst")

    kinds = network.kinds.rename(columns=lambda name: define_attribute(name=name, by=analyst).code)
    set_attributes(values={str(code): dict(own) for code, own in kinds.iterrows()}, by=analyst)
    # Compact branches have no desk for insurance and the like.
    compact = network.reports["branch"].map(kinds["format"]) == "Compact"
    network.reports.loc[compact, ["non_bank_products", "non_bank_products_plan"]] = np.nan

    skipping = sales.METHOD.configure({"unplanned": "skip", "peer_group": "format"})
    fit = sales.fit_classifiers(Facts(network.reports), skipping, quarters, bins="quintiles")
    comment = "Within formats, with levels fitted to the synthetic network’s own history."
    revise_methodology(method="sales", settings=fit.settings.model_dump(), by=analyst, comment=comment)
    comment = "Within formats. Productivity over time, intervals and chances switched on."
    measures = {"peer_group": "format", "malmquist": True, "intervals": True, "chances": True}
    revise_methodology(method="dea", settings=measures, by=analyst, comment=comment)
    comment = "A better ratio never lowers the score."
    revise_methodology(method="stability", settings={"inference": "monotone"}, by=analyst, comment=comment)
    first = network.balances.iloc[0]
    Bank.objects.create(code=first["bank"], name=first["name"], own=True)
    for name, table in {"market": network.market, "banks": network.balances, "branches": network.reports}.items():
        content = table.to_csv(index=False).encode()
        receive(content=content, name=f"synthetic-{name}.csv", by=analyst, apply=True, create_branches=True)
    for seed, audience in enumerate(Audience):
        _survey(np.random.default_rng(seed), audience, network.skill, analyst)


@transaction.atomic
def publish_and_slip() -> None:
    """Once all is rated: publish it and set targets, then revise the newest quarter with a zero too many."""
    analyst = User.objects.get(username="analyst")
    newest_quarters = sorted(set(Report.objects.exclude(branch=None).values_list("period", flat=True)))[-3:]
    for period in ReportingPeriod.objects.order_by("ends_on", "-starts_on"):
        for draft in drafts_of([period.code]):
            reason = "It agrees with the synthetic ledger."
            confirm(subject=draft.method.rated, period=period, suspects=draft.suspects, reason=reason, by=analyst)
        publish(period=period, by=analyst)
        if str(period.period) in newest_quarters:
            coming = period.period.shifted(1)
            with suppress(BadInput):  # a network too small for efficiency to be rated
                set_targets(period=coming, targets=from_advice(TargetRules(coming)), by=analyst)
    choose_mode(mode=Installation.Publishing.UNLESS_SUSPECT, by=analyst)

    newest = Report.objects.exclude(branch=None).select_related("branch").order_by("-period__ends_on", "pk")
    report = newest[min(6, Branch.objects.count() - 1)]
    revision = {"branch": report.branch and report.branch.code, "period": report.period_id}
    content = pd.DataFrame([revision | {"loans_issued": 10 * report.figures["loans_issued"]}]).to_csv(index=False)
    receive(content=content.encode(), name=SLIP, by=analyst, apply=True)


def _survey(rng: np.random.Generator, audience: Audience, skill: pd.DataFrame, analyst: User) -> None:
    """A campaign for each quarter. The last stays open, with links to try."""
    branches = Branch.objects.in_bulk(field_name="code")
    tastes: dict[str, np.ndarray] = {}
    for code, skills in skill.iterrows():
        period, is_last = Period.parse(code), code == skill.index[-1]
        campaign = create_campaign(
            name=f"{audience.label}, {period_name(period)} (synthetic)",
            period=period,
            audience=audience,
            opens_on=period.start,
            closes_on=None if is_last else period.end,
            by=analyst,
        )
        scale = campaign.questionnaire.scale("expected")
        wishes = tastes.setdefault("everyone", rng.normal(0, 1, len(scale.codes)))
        answers = []
        for branch, level in skills.items():
            if (branches[branch].opened_on or period.start) > period.end:
                continue
            service = 0.4 * level + tastes.setdefault(branch, rng.normal(0, 0.5, len(wishes)))
            for _ in range(rng.integers(10, 13) if audience == Audience.EXPERTS else rng.integers(14, 31)):
                given: dict[str, Any] = synthetic_answer(rng, scale, wishes, service)
                if audience == Audience.CLIENTS and rng.random() < 0.3:  # they stop after the short answer
                    given = {"fell_short": given["fell_short"]}
                else:
                    given["profile"] = synthetic_profile(rng)
                day = period.start + timedelta(int(rng.integers(period.days)))
                at = timezone.make_aware(datetime.combine(day, time(12)))
                answers.append(Answer(branch=branches[branch], submitted_at=at, **given))
        if is_last and audience == Audience.EXPERTS:
            answers = _invited(campaign, answers)
        elif is_last:
            create_links(campaign=campaign)
        import_answers(campaign=campaign, answers=answers, by=analyst)


def _invited(campaign: Campaign, answers: Sequence[Answer]) -> list[Answer]:
    """The answers as those of invited experts, of whom every twelfth has yet to answer."""
    people = [
        Invitee(f"Synthetic expert {number:03}", f"expert{number}@bank.example", answer.branch)
        for number, answer in enumerate(answers, 1)
    ]
    invitations = invite(campaign=campaign, people=people)
    return [replace(answer, invitation=invitations[place]) for place, answer in enumerate(answers) if place % 12]
