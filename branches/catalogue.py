"""The figures that the five methods read. An installation starts with these, and an analyst can add more."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

Unit = Literal["money", "count", "ratio", "percent", "area"]
Kind = Literal["stock", "flow", "last"]
Subject = Literal["branch", "region", "bank"]
Traits = Mapping[str, Sequence[str]]
"""By a figure's code, those of "less_is_better" and "ratio" that are true of it."""
_LESS_IS_BETTER = {"complaints", "operating_expenses", "problem_loans", "largest_borrower", "large_borrowers"}
_LESS_IS_BETTER |= {"place_funds", "place_loans", "place_income"}


@dataclass(frozen=True)
class FigureSpec:
    """A column is this figure if its header is the code, either name or an alias, in any case and spacing.

    Over a year a flow is the sum of its quarters and a stock is their mean; one of the kind `last` is that of the
    last quarter. An alias must not fit two figures: a bare "Deposits" may be a balance or a quarter's sales, so
    the analyst is left to say which.
    """

    code: str
    name: str
    name_uk: str
    aliases: tuple[str, ...] = ()
    unit: Unit = "money"
    kind: Kind = "flow"
    subject: Subject = "branch"
    less_is_better: bool = False


def _figures(subject: Subject, unit: Unit, kind: Kind, *rows: tuple[str, ...]) -> list[FigureSpec]:
    return [FigureSpec(row[0], row[1], row[2], row[3:], unit, kind, subject, row[0] in _LESS_IS_BETTER) for row in rows]


def _plan(sold: FigureSpec) -> FigureSpec:
    """The reader puts "plan" together with any alias of the product, so a plan needs no aliases of its own."""
    return FigureSpec(f"{sold.code}_plan", f"{sold.name}, plan", f"{sold.name_uk}, план", (), sold.unit, sold.kind)


# fmt: off
_PRODUCTS = [
    *_figures(
        "branch", "money", "flow",
        ("deposits_attracted", "Deposits attracted", "Залучені депозити", "Attracted deposits", "New deposits",
         "Залучено депозитів", "Залучення депозитів", "Депозити залучені", "Обсяг залучених депозитів",
         "Сума залучених депозитів", "Залучені вклади", "Привлеченные депозиты", "Привлечено депозитов",
         "Привлечение депозитов", "Объем привлеченных депозитов", "Привлеченные вклады"),
    ),
    *_figures(
        "branch", "count", "flow",
        ("loans_count", "Number of loans", "Кількість кредитів", "Loan count", "Number of loans issued",
         "Кількість виданих кредитів", "Кількість наданих кредитів", "Количество кредитов",
         "Количество выданных кредитов"),
        ("pension_cards", "Pension cards", "Пенсійні картки", "Pension cards issued", "Пенсійні карти",
         "Кількість пенсійних карток", "Пенсионные карты", "Пенсионные карточки", "Количество пенсионных карт"),
        ("savings_accounts", "Savings accounts", "Ощадні рахунки", "Savings accounts opened",
         "Накопичувальні рахунки", "Кількість ощадних рахунків", "Сберегательные счета", "Накопительные счета"),
        ("training_operations", "Training operations", "Навчальні операції", "Кількість навчальних операцій",
         "Обучающие операции", "Учебные операции"),
        ("non_bank_products", "Non-bank products", "Небанківські продукти", "Non-banking products",
         "Продаж небанківських продуктів", "Небанковские продукты"),
    ),
]

CATALOGUE: tuple[FigureSpec, ...] = (
    *(figure for product in _PRODUCTS for figure in (product, _plan(product))),
    *_figures(
        "branch", "count", "stock",
        ("staff", "Staff", "Кількість працівників", "Employees", "Headcount", "Number of employees", "Number of staff",
         "Personnel", "Персонал", "Працівники", "Співробітники", "Штат", "Чисельність", "Чисельність персоналу",
         "Чисельність працівників", "Кількість персоналу", "Кількість співробітників", "Сотрудники", "Численность",
         "Численность персонала", "Численность сотрудников", "Количество сотрудников", "Количество работников"),
        ("specialists", "Sales specialists", "Кількість фахівців", "Number of specialists", "Фахівці", "Спеціалісти",
         "Фахівці з продажу", "Кількість спеціалістів", "Специалисты", "Количество специалистов"),
    ),
    *_figures(
        "branch", "count", "flow",
        ("complaints", "Complaints", "Скарги", "Number of complaints", "Customer complaints", "Кількість скарг",
         "Скарги клієнтів", "Кількість скарг клієнтів", "Жалобы", "Количество жалоб", "Жалобы клиентов"),
    ),
    *_figures(
        "branch", "money", "flow",
        ("loans_issued", "Loans issued", "Видані кредити", "Issued loans", "Loans granted", "New loans",
         "Видано кредитів", "Надані кредити", "Кредити видані", "Обсяг виданих кредитів", "Сума виданих кредитів",
         "Выданные кредиты", "Выдано кредитов", "Объем выданных кредитов"),
        ("operating_income", "Operating income", "Операційні доходи", "Operating revenue", "Операційний дохід",
         "Операционные доходы", "Операционный доход"),
        ("operating_expenses", "Operating expenses", "Операційні витрати", "Operating costs", "Operating expense",
         "Opex", "Операційні видатки", "Операционные расходы", "Операционные затраты"),
        ("non_interest_income", "Non-interest income", "Непроцентні доходи", "Непроцентний дохід",
         "Невідсоткові доходи", "Непроцентные доходы", "Непроцентный доход"),
        ("profit", "Profit", "Прибуток", "Net profit", "Profit (loss)", "Чистий прибуток", "Прибуток (збиток)",
         "Фінансовий результат", "Прибыль", "Чистая прибыль", "Прибыль (убыток)", "Финансовый результат"),
    ),
    *_figures(
        "branch", "money", "stock",
        ("client_funds", "Client funds", "Кошти клієнтів", "Customer funds", "Клієнтські кошти",
         "Залишки коштів клієнтів", "Средства клиентов", "Клиентские средства"),
        ("loan_portfolio", "Loan portfolio", "Кредитний портфель", "Loan book", "Loans outstanding",
         "Кредитный портфель"),
        ("problem_loans", "Problem loans", "Проблемні кредити", "Non-performing loans", "NPL", "Непрацюючі кредити",
         "Проблемна заборгованість", "Проблемные кредиты", "Проблемная задолженность"),
        ("largest_borrower", "Debt of the largest borrower", "Борг найбільшого позичальника",
         "Найбільший позичальник", "Заборгованість найбільшого позичальника", "Крупнейший заемщик",
         "Задолженность крупнейшего заемщика"),
        ("large_borrowers", "Debt of large borrowers", "Борг великих позичальників", "Великі позичальники",
         "Заборгованість великих позичальників", "Крупные заемщики", "Задолженность крупных заемщиков"),
    ),
    *_figures(
        "branch", "count", "stock",
        ("place_funds", "Place in the region by client funds", "Місце в регіоні за коштами клієнтів", "Place by funds",
         "Місце за коштами", "Місце за коштами клієнтів", "Место по средствам клиентов"),
        ("place_loans", "Place in the region by loans", "Місце в регіоні за кредитами", "Place by loans",
         "Місце за кредитами", "Место по кредитам"),
        ("place_income", "Place in the region by non-interest income", "Місце в регіоні за непроцентними доходами",
         "Place by income", "Місце за доходами", "Місце за непроцентними доходами", "Место по доходам"),
    ),
    *_figures(
        "branch", "ratio", "stock",
        ("expectations_met", "Expectations met (clients)", "Виправдані очікування (клієнти)"),
        ("perceived_quality", "Perceived quality (clients)", "Сприйнята якість (клієнти)", "Сприйнята якість",
         "Воспринимаемое качество"),
    ),
    *_figures(
        "region", "money", "stock",
        ("market_funds", "Market: client funds", "Ринок: кошти клієнтів", "Кошти ринку", "Кошти клієнтів на ринку",
         "Рынок: средства клиентов", "Средства рынка"),
        ("market_loans", "Market: loans", "Ринок: кредити", "Кредити ринку", "Кредити на ринку", "Рынок: кредиты",
         "Кредиты рынка"),
    ),
    *_figures(
        "region", "money", "flow",
        ("market_income", "Market: non-interest income", "Ринок: непроцентні доходи", "Доходи ринку",
         "Непроцентні доходи ринку", "Рынок: непроцентные доходы", "Доходы рынка"),
    ),
    *_figures(
        "region", "count", "stock",
        ("market_outlets", "Market: outlets of all banks", "Ринок: відділення всіх банків", "Bank outlets",
         "Відділення всіх банків", "Кількість відділень банків", "Кількість банківських установ",
         "Рынок: отделения всех банков", "Количество отделений банков"),
    ),
    *_figures(
        "bank", "money", "stock",
        ("charter_fund", "Charter fund", "Статутний капітал", "Charter capital", "Authorized capital",
         "Authorised capital", "Share capital", "Статутний фонд", "Уставный фонд", "Уставный капитал"),
        ("equity", "Equity", "Власний капітал", "Total equity", "Total equity capital", "Own capital",
         "Усього власного капіталу", "Собственный капитал"),
        ("demand_liabilities", "Demand liabilities", "Зобов’язання до запитання", "Зобов’язання на вимогу",
         "Обязательства до востребования"),
        ("total_liabilities", "Total liabilities", "Сумарні зобов’язання", "Усього зобов’язань",
         "Загальні зобов’язання", "Суммарные обязательства", "Всего обязательств"),
        ("liquid_assets", "Liquid assets", "Ліквідні активи", "Ликвидные активы"),
        ("working_assets", "Working assets", "Робочі активи", "Earning assets", "Працюючі активи",
         "Работающие активы"),
        ("protected_capital", "Protected capital", "Захищений капітал", "Защищенный капитал"),
    ),
    *_figures(
        "bank", "ratio", "stock",
        ("k1", "General reliability ratio", "Генеральний коефіцієнт надійності", "К1", "General reliability",
         "Генеральный коэффициент надежности"),
        ("k2", "Instant liquidity ratio", "Коефіцієнт миттєвої ліквідності", "К2", "Instant liquidity",
         "Коэффициент мгновенной ликвидности"),
        ("k3", "Cross ratio", "Крос-коефіцієнт", "К3", "Кросс-коэффициент"),
        ("k4", "General liquidity ratio", "Генеральний коефіцієнт ліквідності", "К4", "General liquidity",
         "Генеральный коэффициент ликвидности"),
        ("k5", "Capital protection ratio", "Коефіцієнт захищеності капіталу", "К5", "Capital protection",
         "Коэффициент защищенности капитала"),
        ("k6", "Capitalised profit ratio", "Коефіцієнт фондової капіталізації прибутку", "К6", "Capitalised profit",
         "Коэффициент фондовой капитализации прибыли"),
    ),
    *_figures(
        "bank", "money", "last",
        ("interest_income_ytd", "Interest income since the start of the year", "Процентні доходи з початку року"),
        ("interest_expense_ytd", "Interest expenses since the start of the year", "Процентні витрати з початку року"),
    ),
    *_figures("bank", "count", "last", ("nbu_group", "Group in the NBU’s list", "Група в переліку НБУ")),
)
# fmt: on

SIGNED = frozenset({"profit", "equity", "k1", "k5", "k6", "interest_expense_ytd"})
"""The figures that can be negative: profit, equity, the ratios made of equity, and expenses of either sign."""
NBU_GROUP, INSOLVENT_GROUP = "nbu_group", 4
"""Its values: 1 state-owned, 2 of a foreign group, 3 privately owned, 4 insolvent."""
PLACES = frozenset({"place_funds", "place_loans", "place_income"})
COMPUTED = ("expectations_met", "perceived_quality")
"""Figures of the catalogue that come from a rating, not from a file."""
MARKET = frozenset(spec.code for spec in CATALOGUE if spec.subject == "region")
"""A branch's formula may read these of its region."""
RELATIVE = ("ratio", "percent")
"""The units of figures that do not grow with a branch's size. A percentage is kept as a fraction: 15% is 0.15."""
_CODES = frozenset(spec.code for spec in CATALOGUE)


def is_built_in(code: str) -> bool:
    return code in _CODES


def built_in_code(spec: FigureSpec) -> str | None:
    """Which of the figures above this is, if any. In a file it may go by another name, with its code as an alias."""
    return next((name for name in (spec.code, *spec.aliases) if name in _CODES), None)


def adds_up(spec: FigureSpec) -> bool:
    """Whether the figure of several branches together is the sum of theirs."""
    return spec.unit not in RELATIVE and built_in_code(spec) not in PLACES


def traits_of(specs: Iterable[FigureSpec]) -> Traits:
    """Of the figures that have any."""
    found = {
        spec.code: ["less_is_better"] * spec.less_is_better + ["ratio"] * (spec.unit in RELATIVE) for spec in specs
    }
    return {code: traits for code, traits in found.items() if traits}
