"""The stored data of a bank that changes and decides: attributes, moves, mergers, formulas, rulings and targets."""

from django.contrib.auth.models import User

from branches.accounts.passwords import hand_out_links
from branches.attributes import define_attribute, set_attributes
from branches.history import record_merger
from branches.models import Branch, ListFile, ReportingPeriod
from scoring.engine.drafts import drafts_of
from scoring.engine.publishing import publish
from scoring.engine.rulings import bar_as_peer, confirm
from scoring.engine.runs import choose_months, revise_methodology
from scoring.engine.targets.setting import TargetRules, add_note, from_advice, set_targets
from scoring.engine.trials import start_trial
from scoring.models import Document, Methodology
from scoring.reports.making import request_document


def reorganise(analyst, api, last):
    """All of it holds from the last quarter on, so the earlier ones keep another state."""
    code = define_attribute(name="Synthetic format", by=analyst).code
    formats = {branch.code: {code: ["Full", "Compact"][branch.pk % 2]} for branch in Branch.objects.all()}
    set_attributes(values=formats, by=analyst)
    set_attributes(values={"BR-3": {code: "Flagship"}}, by=analyst, effective_from=last)
    record_merger(survivor=_branch("BR-4"), absorbed=[_branch("BR-5")], first=last.shifted(1), by=analyst)

    def send(verb, address, **body):
        reply = getattr(api, verb)(f"/api/v1/{address}", body, content_type="application/json")
        assert reply.status_code < 300, reply.text

    send("patch", "branches/BR-6/", region="Південь", effective_from=str(last))
    formula = {"code": "margin", "name": "Margin", "name_uk": "Маржа", "unit": "money", "kind": "flow"}
    send("post", "figures/", **formula, formula="operating_income - operating_expenses")
    send("patch", "figures/margin/", formula="operating_income - operating_expenses + 1", effective_from=str(last))
    settings = Methodology.objects.current("sales").settings | {"peer_group": "region"}
    revise_methodology(method="sales", settings=settings, by=analyst, effective_from=last)
    bar_as_peer(code="BR-2", period=ReportingPeriod.objects.of(last), reason="Synthetic cash centre", by=analyst)
    tried = {"outputs": ["margin", "loans_issued"], "peer_group": code}
    start_trial(method="dea", name="Synthetic trial", settings=tried, by=analyst)
    choose_months(rated=True, by=analyst)


def publish_all(analyst):
    for period in ReportingPeriod.objects.order_by("ends_on", "-starts_on"):
        drafts = drafts_of([period.code])
        for draft in drafts:
            confirm(subject=draft.method.rated, period=period, suspects=draft.suspects, reason="Synthetic", by=analyst)
        if not all(draft.is_published for draft in drafts):
            publish(period=period, by=analyst, reason="Synthetic restatement")


def follow_up(analyst, last):
    regional = User.objects.get(username="regional")
    for period in last, last.shifted(1):
        wanted = from_advice(TargetRules(period))
        assert set_targets(period=period, targets=wanted, by=analyst, reason="Synthetic, set late")
    add_note(period=last, branch=_branch("BR-1").pk, text="Synthetic note", by=regional)
    request_document(user=regional, kind=Document.Kind.REPORT, period=ReportingPeriod.objects.of(last), language="uk")
    newcomer = User.objects.create_user("newcomer", "newcomer@bank.example")
    hand_out_links(users=[newcomer], by=User.objects.get(username="administrator"))
    ListFile.objects.create(kind="directory", name="synthetic.csv", content=b"branch\nBR-1\n", uploaded_by=analyst)


def _branch(code):
    return Branch.objects.get(code=code)
