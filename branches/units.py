"""What a new figure is measured in, and how its quarters make a year, guessed from its header."""

import re

from branches.catalogue import Kind, Unit
from branches.tables.headers import parse_header
from branches.tables.names import fold

SQUARE_METRES = ("м2", "m2", "кв м", "sq m")
"""How a header may end, besides the name of its figure."""

# The patterns are matched against `_words`, where a Ukrainian і is a Latin i.
_AREA_UNIT = re.compile(
    r"\b(?:[mм] ?2|кв ?м(?:етр\w*)?|м ?кв|sq ?m|sqm|(?:квадратн\w+|square) (?:метр|met)\w+)\b"
)  # "м²"
_AREA = re.compile(r"\b(?:площ[аi]|площадь|(?:floor|office) ?(?:area|space))\b|^area$")  # "площа", "floor area"
_SHARE = re.compile(r"\b(?:частка|питома вага|доля|удельный вес|share of|pct)\b|\bshare$")  # "частка", "market share"
# "коефiцiєнт", "score"
_RATIO = re.compile(
    r"\b(?:коефiцiєнт|коэффициент|iндекс|индекс|рiвень|уровень|оцiнка|оценка|бал|nps|ratio|index|score|rate)\b"
)
_MEAN = re.compile(r"\b(?:середн\w+|средн\w+|average|mean|per|на (?:1|одного|одну))\b")  # "середнiй чек"
# "залишок", "прострочена заборгованiсть", "банкомати", "active clients"
_STOCK = re.compile(
    r"\b(?:залиш[ок]\w*|остат[ок]\w*|портфел\w*|заборгованiсть|задолженность|простроч\w+|просроч\w+|на кiнець|на конец"
    r"|активн\w+|чисельнiсть|численность|працiвник(?:и|iв)|банкомат(?:и|iв|ы|ов)|робочi мiсця|робочих мiсць|населення"
    r"|штат\w*|персонал|спiвробiтник(?:и|iв)|staff"
    r"|balances?|portfolio|outstanding|overdue|arrears|active|headcount|employees|atms|desks|workplaces|population)\b"
)
# A movement of a stock is a flow: "прирiст портфеля", "дохiд вiд банкоматiв"
_FLOW = re.compile(
    r"\b(?:прир[iо]ст\w*|дох[iо]д\w*|витрат\w*|расход\w*|оренд\w*|аренд\w*|видан\w+|видач\w*|погаш\w+|нов[iи]х?|операцi\w+"
    r"|growth|change|income|fees?|costs?|expenses?|rent|issued|new|sold|repaid|transactions)\b"
)
# "кiлькiсть", "number of", "банкомати"
_COUNT = re.compile(r"\b(?:кiлькiсть|количество|чисельнiсть|численность|number of|count|headcount|atms)\b|^банкомати$")


def guess(header: str) -> tuple[Unit | None, Kind]:
    """The unit is None if the header gives no hint of one. Only a flow is summed over quarters."""
    stated, words = parse_header(header).unit, _words(header)
    unit: Unit | None = "percent" if stated == "ratio" else stated
    is_flow = bool(_FLOW.search(words))
    if _AREA_UNIT.search(words) and (unit or is_flow or re.search(r"/|\b(?:на|per)\b", header)):
        unit = unit if unit == "percent" else "ratio"  # rent per m²
    elif unit is None and not is_flow and (_AREA_UNIT.search(words) or _AREA.search(words)):
        unit = "area"
    elif unit is None and _SHARE.search(words):
        unit = "ratio"
    elif unit is None and _COUNT.search(words):
        unit = "count"
    elif unit is None and _RATIO.search(words) and not _STOCK.search(words) and not is_flow:
        unit = "ratio"
    is_stock = not is_flow and (_STOCK.search(words) or _RATIO.search(words))
    is_level = unit in ("area", "percent", "ratio") or is_stock or _MEAN.search(words)
    return unit, "stock" if is_level else "flow"


def _words(header: str) -> str:
    return " ".join(map(fold, re.findall(r"[^\W_]+", header[:500])))
