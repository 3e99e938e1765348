"""One of everything, for the release that is being frozen."""

from random import Random

from branches.access import Role, give_role
from branches.tokens import issue_token, revoke_token
from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone
from scoring.closing import close_rated_period
from scoring.runs import request_run, revise_methodology
from scoring.tuning import Example, start_tuning
from surveys.mail import send_invitations, send_reminders
from surveys.responses import Answer, erase_person, exclude_response, import_answers, set_weight, submit_answer
from surveys.weights import create_weights_campaign

from branches import jobs, uploads
from branches.models import Branch, Figure, Region, ReportingPeriod, Scope, Token, Upload
from branches.periods import Period
from branches.tables.profiles import Profile
from scoring import quarterly
from scoring.models import Methodology, Run, Verification
from surveys.campaigns import Invitee, change_campaign, create_campaign, create_links, invite
from surveys.models import Letter
from tests.releases.installation import decisions, synthetic, visiting

USERS = {
    "analyst": Role.ANALYST,
    "administrator": Role.ADMINISTRATOR,
    "manager": Role.MANAGER,
    "regional": Role.MANAGER,
}
FIRST, *_, LAST = map(Period.parse, synthetic.QUARTERS)


def fill():
    """Gives what the users keep outside the installation: tokens and links."""
    for name, role in USERS.items():
        give_role(user=User.objects.create_user(name, f"{name}@bank.example", visiting.PASSWORD), role=role)
    analyst = User.objects.get(username="analyst")
    tokens = {user.username: issue_token(user=user, name="Synthetic warehouse") for user in User.objects.all()}
    revoked = issue_token(user=analyst, name="Synthetic, revoked")
    revoke_token(token=Token.objects.latest("pk"), by=analyst)

    _network(analyst, tokens["analyst"])
    links = _experts(analyst) | _clients(analyst)
    _weights(analyst)
    _ratings(analyst)
    _other_uploads(analyst)
    _later_changes(analyst, tokens["analyst"])
    close_rated_period(period=ReportingPeriod.objects.of(FIRST), by=analyst)
    queued = request_run(method="stability", period=LAST.previous, by=analyst)
    return {"tokens": tokens, "revoked token": revoked, "links": links, "queued run": queued.pk}


def work(*kinds):
    """Do what the workers would, for these kinds of job or for all."""
    kinds = kinds or jobs.kinds()
    while queued := [job for kind in kinds for job in kind.objects.filter(status="queued").order_by("pk")]:
        for job in queued:
            type(job).objects.filter(pk=job.pk).update(due_at=timezone.now())
            jobs.perform(type(job), job.pk)


def _upload(name, content, by, **options):
    upload = uploads.receive(content=content, name=f"synthetic-{name}.csv", by=by, **options)
    jobs.perform(Upload, upload.pk)
    return Upload.objects.get(pk=upload.pk)


def _network(analyst, token):
    own = {"code": "cash_machines", "name": "Cash machines", "name_uk": "Банкомати", "unit": "count", "kind": "stock"}
    api = Client(headers={"Authorization": f"Token {token}", "Idempotency-Key": "synthetic-figure"})
    assert api.post("/api/v1/figures/", own, content_type="application/json").status_code == 201

    options = {"apply": True, "create_branches": True}
    reports = _upload(
        "branches", synthetic.branches(), analyst, profile=Profile.from_dict(synthetic.PROFILE), **options
    )
    uploads.save_profile(upload=reports, name="Synthetic report", by=analyst)
    _upload("market", synthetic.market(), analyst, **options)
    _upload("banks", synthetic.banks(), analyst, **options)

    Scope.objects.create(user=User.objects.get(username="manager"), whole_network=True)
    scope = Scope.objects.create(user=User.objects.get(username="regional"))
    scope.regions.set([Region.objects.get(code="Південь")])
    scope.branches.set([Branch.objects.get(code="BR-1")])

    # An edit on a page leaves the labels of fields and choices in the change log.
    edit = own | {"subject": "branch", "unit": "ratio", "aliases": "ATMs"}
    address = f"/admin/branches/figure/{Figure.objects.get(code=own['code']).pk}/change/"
    assert visiting.signed_in("analyst").post(address, edit).status_code == 302


def _other_uploads(analyst):
    header = "branch,period,cash_machines\n"
    uploads.undo(upload=_upload("undone", f"{header}BR-1,{LAST},9\n".encode(), analyst, apply=True), by=analyst)
    _upload("refused", f"{header}BR-1,{LAST},9\nBR-1,{LAST},many\n".encode(), analyst, apply=True)
    _upload("waiting", f"{header}BR-2,{LAST},7\n".encode(), analyst)
    work()
    assert {upload.state for upload in Upload.objects.all()} == {"applied", "undone", "refused", "ready"}


def _later_changes(analyst, token):
    decisions.reorganise(analyst, Client(headers={"Authorization": f"Token {token}"}), LAST)
    _upload("month", b"branch,period,cash_machines\nBR-1,2025-01,5\n", analyst, apply=True)
    _upload("slip", f"branch,period,loans_issued\nBR-3,{LAST},140000000\n".encode(), analyst, apply=True)
    work()
    decisions.publish_all(analyst)
    decisions.follow_up(analyst, LAST)
    work()


def _chains(random, campaign):
    names = [*campaign.chains, *(["warm_up"] if campaign.ask_warm_up else [])]
    return {name: synthetic.chain(random, campaign.questionnaire.scale(name).codes) for name in names}


def _campaign(random, audience, period, analyst):
    """Open for good, with answers on paper about two branches."""
    campaign = create_campaign(
        name=f"Synthetic {audience}, {period}", period=period, audience=audience, opens_on=period.start, by=analyst
    )
    answers = [
        Answer(**_chains(random, campaign), branch=branch, reference=f"Form {number}")
        for branch in Branch.objects.filter(code__in=["BR-1", "BR-2"])
        for number in range(4)
    ]
    import_answers(campaign=campaign, answers=answers, by=analyst)
    return campaign


def _experts(analyst):
    random, branch = Random(4), Branch.objects.get(code="BR-1")
    campaign = _campaign(random, "experts", LAST, analyst)
    people = [
        Invitee(f"Synthetic expert {number}", f"expert{number}@bank.example", branch, language=language)
        for number, language in enumerate(["en", "uk", ""], 1)
    ]
    answered, drafting, unopened = invite(campaign=campaign, people=people, by=analyst)
    send_invitations(campaign=campaign)
    work(Letter)
    assert visiting.answer(Client(), f"/s/{answered.token}/", _chains(random, campaign)) == "thanked"
    set_weight(person=answered, weight=1.5, by=analyst)
    send_reminders(campaign=campaign)
    chains = _chains(random, campaign)
    Client().post(f"/s/{drafting.token}/expected/draft/", {"chain": chains["expected"]})

    excluded, erased = campaign.responses.order_by("pk")[:2]
    exclude_response(response=excluded, reason="Synthetic duplicate", by=analyst)
    erase_person(person=erased, by=analyst)
    return {
        "answered": {"address": f"/s/{answered.token}/"},
        "drafting": {"address": f"/s/{drafting.token}/", "chains": chains},
        "unopened": {"address": f"/s/{unopened.token}/", "chains": _chains(random, campaign)},
    }


def _clients(analyst):
    random = Random(5)
    change_campaign(campaign=_campaign(random, "clients", FIRST, analyst), closes_on=FIRST.end, by=analyst)
    campaign = _campaign(random, "clients", LAST, analyst)
    submit_answer(campaign=campaign, answer=Answer(**_chains(random, campaign)), by=analyst)
    short = Answer(branch=Branch.objects.get(code="BR-1"), fell_short="none", comment="Synthetic comment")
    submit_answer(campaign=campaign, answer=short, by=analyst)
    address = f"/s/b/{create_links(campaign=campaign)[0].token}/"
    assert visiting.answer(Client(), address, _chains(random, campaign)) == "thanked"
    return {"anonymous": {"address": address, "chains": _chains(random, campaign)}}


def _weights(analyst):
    random = Random(6)
    items = [(product, f"Synthetic {product}", "") for product in synthetic.PLANS]
    campaign = create_weights_campaign(
        name="Synthetic weights", target="sales", items=items, period=LAST, opens_on=LAST.start, by=analyst
    )
    import_answers(campaign=campaign, answers=[Answer(**_chains(random, campaign)) for _ in range(3)], by=analyst)


def _revise(method, analyst, **settings):
    revise_methodology(method=method, settings=settings, by=analyst, comment="Synthetic revision.")


def _ratings(analyst):
    """Revising a method after its first runs replaces them."""
    _revise("kpi", analyst, segments=2)
    _revise("quality", analyst, enough_respondents=4, resamples=100)
    _revise("sales", analyst, weighting="fishburn")
    work()
    _revise("dea", analyst, returns="vrs", super_efficiency=True, malmquist=True, bootstrap=20)
    _revise("stability", analyst, rules="published")
    quarterly.start_by_hand(period=LAST, mail=True)
    request_run(method="dea", period=FIRST.previous, by=analyst)  # refused: the period has no data
    work()
    quarterly.announce_finished()

    random = Random(7)
    examples = [Example("", "", [random.random() for _ in range(6)], random.uniform(20, 80)) for _ in range(12)]
    start_tuning(
        methodology=Methodology.objects.current("stability"), examples=examples, rule_weights=False, by=analyst
    )
    Verification.objects.create(run=Run.objects.current().filter(method="dea").earliest("pk"), started_by=analyst)
    work()
    assert set(Run.objects.values_list("status", flat=True)) == {"succeeded", "refused"}
    assert not [kind for kind in jobs.kinds() if kind.objects.filter(status="failed").exists()]
