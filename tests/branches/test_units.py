import pytest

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
