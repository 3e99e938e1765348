import pytest

from branches import figures, uploads
from branches.models import Figure
from branches.periods import Period
from branches.units import guess


@pytest.mark.parametrize(
    ("header", "unit", "kind"),
    [
        *((header, "area", "stock") for header in ("Площа, м²", "Площа_м2", "Зал, кв. м", "Floor area", "Size, sq m")),
        ("ПЛОЩА ПРИМІЩЕННЯ", "area", "stock"),
        ("Оренда площі, грн", "money", "flow"),
        ("Оренда, грн/м²", "ratio", "stock"),
        ("Прострочені кредити, %", "percent", "stock"),
        ("Fee share, per cent", "percent", "stock"),
        ("Частка прострочених", "ratio", "stock"),
        ("Комісійний дохід, тис. грн", "money", "flow"),
        ("Комісійний дохід", None, "flow"),
        ("Прострочені кредити, тис. грн", "money", "stock"),
        ("Приріст портфеля, грн", "money", "flow"),
        ("Картки, шт", "count", "flow"),
        ("Кількість активних карток", "count", "stock"),
        ("Банкомати", "count", "stock"),
        ("Середній чек, грн", "money", "stock"),
        ("Іпотека", None, "flow"),
        ("Interest rate swaps sold", None, "flow"),
    ],
)
def test_a_header_tells_the_unit_and_whether_quarters_add_up(header, unit, kind):
    assert guess(header) == (unit, kind)


def test_an_uploaded_floor_area_is_neither_money_nor_summed(work):
    for period, area, share in ("2025-Q1", 100, 12), ("2025-Q2", 120, 14):
        text = "Звіт, тис. грн\nКод;Період;Площа, м²;Комісії;Прострочені, %\n"
        text += f"A;{period};{area};7;{share}\nB;{period};50;3;20\n"
        uploads.receive(
            content=text.encode(), name="report.csv", by=None, apply=True, create_branches=True, create_figures=True
        )
        work()
    own = {figure.unit: figure.code for figure in Figure.objects.all() if not figure.built_in}

    rows, _ = figures.stored(subject="branch", periods=[Period.parse("2025-H1")], codes=own.values())

    assert {unit: rows[code][0] for unit, code in own.items()} == pytest.approx(
        {"area": 110, "money": 14_000, "percent": 0.13}
    )
