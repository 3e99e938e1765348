"""Numbers as people write them, in a file or in a form. No Django."""

import math
import re
from dataclasses import dataclass

_TO_ASCII = str.maketrans(
    "０１２３４５６７８９，．（）－％‐‑‒–—−\xa0\u202f\u2009\u2007\u3000’ʼ‘`´",
    "0123456789,.()-%------     '''''",
    "\u200b\u200e\u200f\ufeff",
)
_CURRENCIES = {
    "UAH": r"₴|грн\.?|uah",
    "USD": r"\$|usd|дол\.?",
    "EUR": r"€|eur|євро",
    "GBP": "£|gbp",
    "": r"шт\.?|осіб|чол\.?|чел\.?|pcs",
}
_CURRENCY = re.compile("|".join(f"(?P<{code or 'count'}>{signs})" for code, signs in _CURRENCIES.items()), re.I)
# "(¤1 234,56)", "-1.5e3", "15 %*", where ¤ stands for a currency
_NUMERAL = re.compile(
    r"(?P<before>[-+(¤ ]*)(?P<digits>[.,]?[0-9](?:[0-9., ']*[0-9])?[.,]?)(?:e(?P<power>[-+]?[0-9]{1,3}))?"
    r"(?P<after>[-)%¤* ]*)",
    re.I,
)
_SIGNS = {"#": 1, "+#": 1, "-#": -1, "#-": -1, "(#)": -1}
# The digits under each decimal mark: "1,234.56" and "1 234,56"
_DIGITS = {
    ".": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([ ',])[0-9]{3}(?:\1[0-9]{3})*)(?:\.[0-9]*)?"),
    ",": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([ '.])[0-9]{3}(?:\1[0-9]{3})*)(?:,[0-9]*)?"),
}


@dataclass(frozen=True)
class Numeral:
    """``readings`` has the value under each decimal mark that makes sense of the text."""

    readings: dict[str, float]
    percent: bool = False
    currency: str = ""
    grouped: bool = False
    """Whether a point or a comma certainly separates thousands."""


def read_numeral(text: str, longest: int = 80) -> Numeral | None:
    if len(text) > longest:
        return None
    text = text.translate(_TO_ASCII)
    currency = _CURRENCY.search(text)
    if currency:
        text = f"{text[: currency.start()]}¤{text[currency.end() :]}"
    match = _NUMERAL.fullmatch(text)
    if not match or match["after"].count("%") > 1:
        return None
    sign = _SIGNS.get(re.sub("[¤ %*]", "", f"{match['before']}#{match['after']}"))
    digits, percent = match["digits"], "%" in match["after"]
    readings = {}
    for mark, other in (".", ","), (",", "."):
        if sign and _DIGITS[mark].fullmatch(digits) and not (match["power"] and other in digits):
            bare = re.sub(f"[ '{other}]", "", digits).replace(",", ".")
            value = sign * float(f"{bare}e{int(match['power'] or 0) - 2 * percent}")
            if math.isfinite(value):
                readings[mark] = value
    if not readings:
        return None
    grouped = len(readings) == 1 and ("," if "." in readings else ".") in digits
    code = currency.lastgroup if currency and currency.lastgroup != "count" else ""
    return Numeral(readings, percent, code or "", grouped)
