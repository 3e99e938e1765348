"""What a manager of some branches can learn of the others, with every method rated."""

import io
import re

import openpyxl
import pytest

from branches.models import Branch
from infrastructure.messages import BadInput
from infrastructure.ui.blocks import tables_in
from scoring.engine.what_if import what_if
from scoring.models import Result
from tests.scoring.portal.network import Q2
from tests.scoring.portal.pages import addresses, exported, table_keys, text

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("rated_network")]


def results(method):
    return Result.objects.filter(run__method=method, run__period=str(Q2), table=Result.RESULTS)


@pytest.fixture
def own():
    return next(result.branch for result in results("dea").order_by("score") if len(result.row["peers"]) > 1)


@pytest.fixture
def local(client, make_user, own):
    client.force_login(make_user("manager", branches=[own]))
    return client


def everything(client, address):
    """The page, and all that each of its tables would put into a file."""
    response = client.get(f"/admin/{address}")
    tables = tables_in(response.context_data["sections"])
    tables |= {heat.key: heat} if (heat := response.context_data.get("heat")) else {}
    return response.content.decode(), {key: list(table.values()) for key, table in tables.items()}


def test_no_page_chart_or_file_names_another_branch_except_as_a_peer(local, own):
    others = list(Branch.objects.exclude(pk=own.pk))
    peers = set(results("dea").get(branch=own).row["peers"])
    asking = [f"ratings/quality/?of={subject}" for subject in ("network", "bank", others[0].pk)]
    asking += [f"ratings/dea/?region={others[0].region_id}", "ratings/kpi/?segment=1", "ratings/compare/?q=a"]
    for address in [*addresses(own, *others[:3]), *asking]:
        content = " ".join(map(str, everything(local, address)))
        named = {branch.code for branch in others if branch.name in content}
        assert named == (peers if address == f"ratings/branches/{own.pk}/" else set()), address
        assert set(re.findall(r"ratings/branches/(\d+)/", content)) <= {str(own.pk)}, address
        assert not re.search("All answers|The bank as a whole|Possible savings", content), address


def test_the_workbook_holds_only_their_own(local, own):
    book = openpyxl.load_workbook(io.BytesIO(local.get("/admin/ratings/workbook/").content))
    cells = {cell for sheet in book for row in sheet.values for cell in row}
    assert cells & set(Branch.objects.values_list("name", flat=True)) == {own.name}
    assert "synthetic-branch.csv" not in cells
    assert not {"Possible savings", "Quality of the whole network"} & set(book.sheetnames)


def test_means_are_of_their_own_branches(local, own):
    assert f"Efficiency (DEA) {results('dea').get(branch=own).score:.0%} efficient" in text(local, "")


def test_another_branchs_pages_do_not_exist(local, own):
    other = Branch.objects.exclude(pk=own.pk).first()
    for page in ("", "what-if/", "?export=targets", "?table=targets"):
        assert local.get(f"/admin/ratings/branches/{other.pk}/{page}").status_code == 404


def test_a_peer_outside_the_scope_has_no_weight(client, make_user, own):
    stored = results("dea").get(branch=own).row["peers"]
    friend = Branch.objects.get(code=min(stored))
    client.force_login(make_user("manager", branches=[own, friend]))
    weights = {row["Branch"]: row["Weight"] for row in exported(client, f"ratings/branches/{own.pk}/", "peers")}
    assert float(weights.pop(friend.name)) == pytest.approx(stored[friend.code])
    assert list(weights.values()) == [""] * (len(stored) - 1) != []


@pytest.mark.parametrize("small", [True, False])
def test_a_small_segments_best_and_median_are_withheld(client, make_user, analyst, small):
    result = next(each for each in results("kpi") if (each.summary["segment_size"] < 5) == small and each.rank > 1)
    user = make_user("manager", branches=[result.branch])
    (row,), (whole,) = (Result.rows_for(reader, [result]) for reader in (user, analyst))
    assert whole == result.row
    assert (row | {"steps": []} == whole | {"steps": []}) != small
    assert row["steps"] == (None if small else [step | {"learn_from": None} for step in whole["steps"]])
    assert all(each["best"] is None for each in row["advice"]) == small
    assert all(each["effect"] is None for each in row["moved"]) == small
    client.force_login(user)
    shown = exported(client, f"ratings/branches/{result.branch_id}/", "indicators")
    assert all(each["Segment’s best"] == each["Segment’s median"] == "" for each in shown) == small
    asked = {"user": user, "method": "kpi", "period": Q2, "code": result.branch.code, "figures": {"staff": 1}}
    if small:
        with pytest.raises(BadInput, match="segment is so small"):
            what_if(**asked)
    else:
        assert what_if(**asked).after["distance"] < result.score


def test_managers_are_not_told_whose_answer_was_left_out(make_user, analyst):
    result = Result(table=Result.LEFT_OUT, summary={"respondent": "17"}, details={})
    assert Result.rows_for(make_user("manager", whole_network=True), [result]) == [{"respondent": None}]
    assert Result.rows_for(analyst, [result]) == [{"respondent": "17"}]


def test_every_chart_has_its_table_and_every_table_its_file(board, own):
    for address in addresses(own, Branch.objects.first()):
        page, files = everything(board, address)
        keys = table_keys(page)
        assert len(set(keys)) == len(keys) > 0, address
        assert set(re.findall(r'data-figure="figure-(\w+)"', page)) <= set(keys)
        assert all(files[key] for key in keys), address


def test_the_sales_advice_on_the_scorecard_keeps_its_promise(board, own):
    card = text(board, f"ratings/branches/{own.pk}/")
    level, extra = re.search(r"To reach the level “(.*?)”, sell more: (.*?)\. ", card).groups()
    row = results("sales").get(branch=own).row
    sold = {product["figure"]: product["actual"] for product in row["products"]}
    amounts = [float(amount.replace(",", "")) for amount in re.findall(r"\+([\d,.]+)", extra)]
    changes = zip((each["figure"] for each in row["advice"]["sales"]), amounts, strict=True)
    query = "&".join(f"new_{figure}={sold[figure] + amount:.4f}" for figure, amount in changes)
    assert re.search(
        rf"Sales Score \S+ Very low \S+ {level} ▲", text(board, f"ratings/branches/{own.pk}/what-if/?{query}")
    )


def test_the_quality_page_sets_experts_beside_clients(board, own):
    stored = {each.audience.title(): each.row for each in results("quality").filter(branch=own)}
    rows = exported(board, f"ratings/quality/?of={own.pk}", "panels")
    assert [row["Audience"] for row in rows] == ["Clients", "Experts"]
    for row in rows:
        assert float(row["Gap, from"]) == stored[row["Audience"]]["gap_low"]
        assert float(row["Agreement on the perceived"]) == stored[row["Audience"]]["agreement"]["perceived"]["w"]
    assert [row["Respondents"] for row in exported(board, "ratings/quality/", "panels")] == ["105", "105"]
    assert [row["Respondents"] for row in exported(board, "ratings/quality/?of=bank", "panels")] == ["5", "5"]
    assert len(exported(board, f"ratings/quality/?of={own.pk}", "indicators_experts")) == 16


def test_a_page_holds_some_rows_and_its_file_all(board):
    assert "Rows 26–42 of 42" in text(board, "ratings/quality/?results_page=2")
    assert len(exported(board, "ratings/quality/?results_page=2", "results")) == 42
    assert len(exported(board, "ratings/quality/?audience=experts", "results")) == 21


def test_the_segment_filter_serves_every_branch_rating(board):
    expected = set(results("kpi").filter(segment=2).values_list("branch__name", flat=True))
    assert {row["Branch"] for row in exported(board, "ratings/sales/?segment=2", "results")} == expected != set()


def test_a_picture_of_too_many_is_a_sample_from_first_to_last(board, monkeypatch):
    monkeypatch.setattr("scoring.portal.presentation.MOST_POINTS", 5)
    scores = [float(row["Efficiency"]) for row in exported(board, "ratings/dea/", "matrix")]
    assert (len(scores), scores[0], scores[-1]) == (5, 1, results("dea").order_by("score").first().score)
    assert f"A sample of 5 out of {results('dea').count()}" in text(board, "ratings/dea/")


@pytest.mark.parametrize("method", ["quality", "sales", "dea", "kpi", "stability"])
def test_a_ranking_starts_with_six_columns_at_most_and_offers_the_rest(board, method):
    def headings(query=""):
        card = board.get(f"/admin/ratings/{method}/{query}").text.split('id="results"')[1].split("</thead>")[0]
        found = re.findall(r'<th scope="col"([^>]*)>(?:<a[^>]*>)?([^<]*)', card)
        return [title for marks, title in found if "further" not in marks], len(found), "checked" in card

    leading, count, shows_all = headings()
    assert "Rank" in leading
    assert (len(leading), shows_all) == (6, False)
    assert count > 6 or method == "sales"
    assert headings("?results_sort=places_gained")[2] == ("Places gained" not in leading)
