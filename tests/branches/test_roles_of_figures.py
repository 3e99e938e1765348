import pytest

from branches.catalogue import CATALOGUE, FigureSpec
from branches.roles_of_figures import roles_of
from branches.units import guess

HEADERS = {
    "staff": ["Штат відділення", "Кількість співробітників", "Headcount", "Численность сотрудников"],
    "cost": ["Витрати на персонал", "Оренда", "Staff costs", "Процентні витрати"],
    "harm": ["Прострочені кредити", "Частка NPL", "Скарги клієнтів", "Overdue loans"],
    "income": ["Комісійний дохід", "Fee_income", "Дохід від банкоматів"],
    "loans": ["Залишок кредитів", "Loan balance"],
    "balance": ["Залишки на рахунках"],
    "premises": ["Площа, м²", "Банкомати"],
    "plan": ["Комісійний дохід, план"],
    "other": ["Картки", "Персональні кредити", "Current accounts opened", "Coffee"],
}


@pytest.mark.parametrize(("role", "header"), [(role, header) for role, listed in HEADERS.items() for header in listed])
def test_a_header_tells_the_role(role, header):
    unit, kind = guess(header)
    assert roles_of([FigureSpec("own", header, "", (), unit or "money", kind)]) == {"own": role}


def test_the_standard_figures_have_their_roles():
    roles = roles_of(CATALOGUE)
    codes = ("staff", "specialists", "operating_expenses", "largest_borrower", "pension_cards", "place_income")
    assert [roles[code] for code in codes] == ["staff", "staff", "cost", "harm", "product", "place"]
