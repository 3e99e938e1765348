from itertools import permutations

import pytest

from branches.catalogue import CATALOGUE, FigureSpec
from branches.figures import catalogue
from branches.models import Figure
from branches.plans import linked_plans
from branches.tables.export import Sheet, to_xlsx
from tests.branches.uploads.conftest import Q2, values

PAIRS = [
    ("Картки_шт_Факт", "Картки_шт_План"),
    ("Cards", "Plan cards"),
    ("Cards actual", "Card target"),
    ("Картки, шт", "План карток"),
    ("Іпотека, тис. грн", "Іпотека (план), тис. грн"),
    ("Зарплатні проєкти", "План по зарплатних проєктах"),
    ("Страховки, факт", "Страховки, план, шт."),
]


def links(*names):
    return linked_plans([FigureSpec(name, name, "") for name in names])


@pytest.mark.parametrize(("product", "plan"), PAIRS)
def test_a_plan_is_known_by_its_name(product, plan):
    assert links("Staff", plan, "Кредитки", product, "План кредитів") == {product: plan}


@pytest.mark.parametrize(
    "names",
    [
        ("Іпотека, шт", "Іпотека, грн", "План іпотеки"),
        ("Іпотека, шт", "Іпотека план, грн"),
        ("Cards", "Cards, % of plan"),
        ("Cards", "Cards plan", "Cards budget"),
        ("Cards", "Plan credit cards"),
        ("Факт", "План"),
    ],
)
def test_nothing_is_linked_where_there_is_doubt(names):
    assert links(*names) == {}


def test_the_standard_products_have_their_plans():
    found = linked_plans(CATALOGUE)
    assert (len(found), found["pension_cards"]) == (6, "pension_cards_plan")


def own_pairs(period=Q2):
    """The values of each of the bank's own products and of the figure whose code makes it the plan."""
    own = [spec.code for spec in catalogue() if spec not in CATALOGUE]
    return sorted(
        (values(code, period)["A"], values(f"{code}_plan", period)["A"]) for code in own if f"{code}_plan" in own
    )


def table(period, cells):
    return "branch;period;" + ";".join(cells) + f"\nA;{period};" + ";".join(map(str, cells.values())) + "\n"


@pytest.mark.parametrize(("product", "plan"), PAIRS)
@pytest.mark.parametrize("files", ["together", "plan first", "plan last"])
def test_an_import_links_a_plan_and_the_next_file_needs_no_help(send, product, plan, files):
    parts = {"together": [{plan: 4, product: 3}], "plan first": [{plan: 4}, {product: 3}]}
    for cells in parts.get(files, [{product: 3}, {plan: 4}]):
        assert send(table("2025-Q1", cells), create_figures=True).applied_at
    send(table(Q2, {product: 5, plan: 8}), period=Q2)
    assert own_pairs() == ([(5000, 8000)] if "тис" in plan else [(5, 8)])


@pytest.mark.parametrize("order", list(permutations(range(4)))[::5])
def test_a_product_in_two_units_gets_the_plan_of_each(send, order):
    cells = [("Іпотека, шт", 3), ("Іпотека, грн", 700), ("Іпотека план, шт", 4), ("Іпотека план, грн", 900)]
    send(table(Q2, dict(cells[at] for at in order)), period=Q2, create_figures=True)
    assert own_pairs() == [(3, 4), (700, 900)]


def test_a_sheet_of_plans_is_linked_to_the_sheet_of_sales(send):
    sheets = [Sheet(name, ["Код", "Картки, шт"], [["A", value]]) for name, value in (("План", 4), ("Факт", 3))]
    assert send(to_xlsx(sheets), name="sales.xlsx", period=Q2, create_figures=True).applied_at
    assert own_pairs() == [(3, 4)]


def test_a_file_whose_title_announces_plans(send):
    send(table(Q2, {"Картки": 3}), period=Q2, create_figures=True)
    send("План продажів\nКод;Картки\nA;4\n", period=Q2, create_figures=True)
    assert own_pairs() == [(3, 4)]


def test_a_standard_figure_gets_a_plan_in_its_own_unit(send):
    send(table(Q2, {"Скарги": 3, "Скарги, план": 4}), period=Q2, create_figures=True)
    assert Figure.objects.get(code="complaints_plan").unit == "count"
