"""`score sales` on a file with the bank's own products."""

import pandas as pd
import pytest

import bankquality
from branches.tables.export import Sheet, to_xlsx
from tests.bankquality.test_score import scores

OWN = (
    "Код;Формат;Штат;Картки_шт_Факт;Картки_шт_План;Іпотека, тис. грн;План іпотеки, тис. грн;Оренда\n"
    "A;місто;9;140;100;800;1000;5\nB;село;3;20;20;;;1\nC;село;2;6;10;;;1\n"
)


def test_the_products_that_have_plans_are_rated(rate, file):
    rating = rate("sales", file(OWN))
    assert scores(rating) == pytest.approx({"A": (0.9 + 0.3) / 2})
    assert "“Картки_шт_Факт” / “Картки_шт_План”, “Іпотека, тис. грн” / “План іпотеки, тис. грн”" in rating["notes"][0]
    assert any("--unplanned skip" in note for note in rating["notes"])

    rating = rate("sales", file(OWN), "--unplanned", "skip", "--peer-group", "формат")
    assert scores(rating) == pytest.approx({"A": 0.6, "B": 0.5, "C": 0.1})
    assert scores(rating, "rank") == {"A": 1, "B": 1, "C": 2}


def test_named_products_find_their_plans(rate, file):
    rating = rate("sales", file(OWN), "--products", "Картки_шт_Факт")
    assert scores(rating) == pytest.approx({"A": 0.9, "B": 0.5, "C": 0.1})
    settings = file('[[products]]\nfigure = "Оренда"\nplan = "Штат"\n', "sales.toml")
    assert rate("sales", file(OWN), "--settings", settings)["results"][0]["products"][0]["plan"] == 9


@pytest.mark.parametrize("header", ["branch,cards,loans", "branch,pension_cards,pension_cards_plan"])
def test_a_file_without_own_plans_is_told_the_setting(run, file, header):
    error = run("sales", file(f"{header}\nA,1,2\n"), status=1)
    assert ("No column holds: deposits_attracted" in error, "“products” (--products)" in error) == (True, True)


def test_a_product_with_a_bad_cell_is_not_dropped_in_silence(run, file):
    assert "“about 800”" in run("sales", file(OWN.replace(";800;", ";about 800;")), status=1)


def test_a_titles_unit_scales_the_plan_as_it_does_the_product(rate, file):
    rating = rate("sales", file("Звіт, тис. грн\nКод;Видані кредити;План виданих кредитів\nA;12;10\nB;8;10\n"))
    assert scores(rating) == pytest.approx({"A": 0.7, "B": 0.3})


def test_plans_on_their_own_sheet_and_periods_in_headers(rate, tmp_path):
    header = ["Код", "Картки, шт I кв. 2025", "Картки, шт II кв. 2025"]
    sheets = [Sheet("Факт", header, [["A", 8, 24]]), Sheet("План", header, [["A", 10, 20]])]
    (tmp_path / "sales.xlsx").write_bytes(to_xlsx(sheets))
    results = rate("sales", tmp_path / "sales.xlsx")["results"]
    assert {row["period"]: row["score"] for row in results} == pytest.approx({"2025-Q1": 0.3, "2025-Q2": 0.7})


def test_a_notebook_gets_the_same():
    table = pd.DataFrame({"branch": ["A", "B"], "Cards": [12, 8], "Plan cards": 10, "size": ["big", "small"]})
    results = bankquality.rate("sales", table, peer_group="size").results
    assert results[["peer_group", "rank"]].to_numpy().tolist() == [["big", 1], ["small", 1]]
    assert results["score"].tolist() == pytest.approx([0.7, 0.3])
