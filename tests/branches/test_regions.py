from random import Random

import pytest

from branches import uploads
from branches.closing import close_period
from branches.editing import save_edit
from branches.history import regions_in
from branches.models import Amendment, Bank, Branch, Placement, Region
from branches.periods import Period
from infrastructure.messages import BadInput
from infrastructure.models import Change
from infrastructure.wording import say
from tests.branches.uploads.conftest import said

QUARTERS = Q1, Q2, Q3, Q4 = Period(2025).quarters


@pytest.fixture
def branch(db):
    for code in "ENSW":
        Region.objects.create(code=code, name=code)
    return Branch.objects.create(code="A", name="Alpha", region=Region.objects.get(code="W"))


def regions(code="A", periods=QUARTERS):
    found = regions_in(periods)
    return "".join(found[str(period)][code] or "-" for period in periods)


def move(region, since, code="A"):
    row = Branch.objects.get(code=code)
    row.region = Region.objects.filter(code=region).first()
    save_edit(row=row, changed=["region"], by=None, effective_from=since)


def file(*rows, staff=5):
    return "branch,period,region,staff\n" + "".join(
        f"{code},{period},{region},{staff}\n" for code, period, region in rows
    )


def test_a_period_has_the_region_of_its_last_day(branch, heard):
    move("E", Q3)
    assert (regions(), regions(periods=[Period(2025, "half"), Period(2025)])) == ("WWEE", "WE")
    assert [(each["periods"], each["since"]) for each in heard] == [(None, Q3)]
    move("-", Q2)
    move("N", Q4)
    assert (regions(), Branch.objects.with_region_in(Q2).get().region_then) == ("W--N", None)
    move("S", None)
    assert (regions(), "since" in heard[-1]) == ("SSSS", False)


def test_a_file_shows_a_move_and_an_older_one_speaks_only_of_its_periods(branch, send):
    upload = send(file(("A", Q3, "W"), ("A", Q4, "E"), ("B", Q3, "N"), ("B", Q4, "S")))
    assert (regions(), regions("B")) == ("WWWE", "NNNS")
    assert "It is in “E” from 2025-Q4" in said(upload, "warning")[0]
    older = send(file(("A", Q2, "N")))
    assert regions() == "WNWE"
    changes = [*upload.findings["amended"], *older.findings["amended"]]
    assert [(each["since"], each["until"]) for each in changes] == [("2025-Q4", ""), ("2025-Q2", "2025-Q2")]


def test_a_years_row_speaks_of_its_last_quarter(branch, send):
    send(file(("A", 2025, "E")))
    assert regions() == "WWWE"


def test_no_dated_move_reaches_into_a_closed_period(branch, send, analyst):
    applied = send(file(("A", Q2, "E")))
    close_period(period=Q3, by=analyst)
    with pytest.raises(BadInput, match="2025-Q3, which is closed"):
        move("N", Q2)
    with pytest.raises(BadInput, match="2025-Q3, which is closed"):
        uploads.undo(upload=applied, by=analyst)
    refused = send(file(("A", Q2, "N")))
    assert (refused.state, refused.problems[0]["row"]) == ("refused", 2)
    assert "2025-Q3, which is closed" in said(refused)[0]
    move("N", Q4)
    assert regions() == "WEEN"


def test_a_move_since_the_preview_brings_a_new_preview(branch, send, settle, analyst):
    upload = send(file(("A", Q2, "E")), apply=False)
    move("W", Q4)
    assert settle(uploads.apply(upload=upload, by=analyst)).findings["outdated"]
    assert regions() == "WWWW"


def test_uploads_from_before_regions_had_dates_count_and_can_be_undone(branch, send, analyst):
    west, east = branch.region, Region.objects.get(code="E")
    Branch.objects.update(region=east)
    released = send(file(("A", Q3, "E")))
    Placement.objects.all().delete()
    Amendment.objects.create(upload=released, key=branch.pk, field="region_id", old=west.pk, new=east.pk)
    older = send(file(("A", Q1, "N")))
    assert regions() == "NEEE"
    uploads.undo(upload=older, by=analyst)
    uploads.undo(upload=released, by=analyst)
    assert regions() == "WWWW"
    send(file(("A", Q4, "S")))
    assert regions() == "WWWS"


def test_undoing_such_an_upload_leaves_later_moves_alone(branch, send, analyst):
    released = send(file(("A", Q3, "W")))
    Placement.objects.all().delete()
    send(file(("A", Q1, "N")))
    uploads.undo(upload=released, by=analyst)
    move("S", Q4)
    assert regions() == "NWWS"


def test_the_api_dates_a_move_only_when_asked(branch, client, analyst):
    client.force_login(analyst)

    def patch(**sent):
        return client.patch("/api/v1/branches/A/", sent, content_type="application/json")

    assert (patch(region="E", effective_from="2025-Q3").json()["region"], regions()) == ("E", "WWEE")
    assert (patch(region="E", effective_from="2025-Q2").status_code, regions()) == (200, "WEEE")
    assert (patch(region="E", name="Renamed").status_code, regions()) == (200, "WEEE")
    for bad in {"effective_from": "2025-Q1"}, {"region": "N", "effective_from": "soon"}:
        assert (patch(**bad).status_code, "effective_from" in patch(**bad).text) == (400, True)
    close_period(period=Q3, by=analyst)
    assert "which is closed" in patch(region="N", effective_from="2025-Q2").text
    assert (patch(region="N").status_code, regions()) == (200, "NNNN")


def test_the_form_dates_a_move_and_shows_the_history(branch, client, analyst):
    client.force_login(analyst)
    address = f"/admin/branches/branch/{branch.pk}/change/"

    def post(region, since):
        sent = {"code": "A", "name": "Alpha", "region": Region.objects.get(code=region).pk, "effective_from": since}
        return client.post(address, sent)

    close_period(period=Q1, by=analyst)
    assert "Q1 2025, which is closed" in post("E", "2025-Q1").text
    post("E", "2025-Q3")
    assert (regions(), say(Change.objects.first().message)) == (
        "WWEE",
        "Changed. region: W → E, the region holds from Q3 2025",
    )
    page = client.get(address)
    assert "<strong>W</strong>: through Q2 2025" in page.text
    post("E", page.context["adminform"].form["effective_from"].initial)
    assert regions() == "WWEE"
    post("E", "always")
    assert regions() == "EEEE"


def test_names_and_withdrawn_banks_are_announced_without_naming_anyone(branch, send, heard, analyst):
    bank = Bank.objects.create(code="K", name="Kredo")
    for row in branch, branch.region, bank:
        row.name = "Secret"
        save_edit(row=row, changed=["name"], by=None)
    bank.withdrawn = True
    save_edit(row=bank, changed=["withdrawn"], by=None)
    expected = [("branch", []), ("region", []), ("bank", []), ("bank", None)]
    assert [(each["subject"], each["figures"]) for each in heard] == expected
    assert not any("Secret" in each["cause"] for each in heard)
    heard.clear()
    uploads.undo(upload=send("code,name,staff\nA,Other,5\n"), by=analyst)
    assert [each["cause"] for each in heard if each["figures"] == []] == [
        "The upload “report.csv” was applied.",
        "The upload “report.csv” was undone.",
    ]


def modelled(start, events):
    """A letter for each of six quarters. An event is an edit (region, first quarter or None) or {quarter: region}."""
    held, latest = [start] * 6, -1
    for event in events:
        if isinstance(event, tuple):
            region, first = event
            held[first or 0 :] = [region] * (6 - (first or 0))
            latest = max(latest, first or -1)
            continue
        for at, region in sorted(event.items()):
            if set(held) == {"-"}:
                held = [region] * 6
            elif at < latest:
                held[at] = region
            else:
                held[at:] = [region] * (6 - at)
            latest = max(latest, at)
    return "".join(held)


@pytest.mark.parametrize("seed", range(4))
def test_random_moves_uploads_and_undos_agree_with_a_plain_model(branch, send, analyst, seed):
    Branch.objects.create(code="B", name="Beta")
    random, periods = Random(seed), [Q1.previous, *QUARTERS, Q4.shifted(1)]
    events, applied = {"A": {}, "B": {}}, {}
    for step in range(20):
        kind = random.choice(["move", "upload", "upload", "undo"])
        if kind == "move":
            code, region, first = random.choice("AB"), random.choice("ENSW-"), random.choice([None, 1, 2, 3, 4])
            move(region, first and periods[first], code)
            events[code][step] = (region, first)
        elif kind == "undo" and applied:
            undone = random.choice(list(applied))
            uploads.undo(upload=applied.pop(undone), by=analyst)
            for own in events.values():
                own.pop(undone, None)
        else:
            rows = []
            for code in random.sample("AB", random.randint(1, 2)):
                given = {at: random.choice("EEWN") for at in random.sample(range(1, 5), random.randint(1, 3))}
                rows += [(code, periods[at], region) for at, region in given.items()]
                events[code][step] = given
            applied[step] = send(file(*rows, staff=step + 1))
        for code, start in ("A", "W"), ("B", "-"):
            expected = modelled(start, events[code].values())
            assert regions(code, periods) == expected, (step, events[code])
            assert str(Branch.objects.get(code=code).region or "-") == expected[-1]
