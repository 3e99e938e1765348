"""Bytes to text. Files are too short for a general detector, so each code page is scored by the words it gives."""

import codecs
import re
from itertools import islice

from branches.tables.profiles import Question
from branches.tables.reading import Findings
from infrastructure.messages import BadInput, Message

CODE_PAGES = ("cp1251", "cp866", "cp1252")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""<[^>]*(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.I)  # <meta charset="windows-1251">
# A word with a byte outside ASCII: b"caf\xe9"
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z0-9])[A-Za-z0-9]{0,40}[\x80-\xff][A-Za-z0-9\x80-\xff]{0,60}")
_CYRILLIC_WORD = re.compile(r"[а-яёіїєґiI]+", re.I)
_PUNCTUATION = "\xa0№–—«»“”„‘’…€£°"
_ALPHABETS = {
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäĺľôŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıİöşüâîû",),
}
"""The other Latin code pages, with the letters of each language that uses them."""
# Text in which each letter that another Latin page reads otherwise stands as in a Western word: "España", "Genève"
_WESTERN = re.compile(
    r"(?i)(?:[\x00-\x7f\xa0áâäçéëíîóôöúüß–—«»“”„‘’…€°]|£(?![^\W\d])|ñ(?=[aeiouáéíóú])|ã(?=[oe])|õ(?=e)|[àèìòù]s?\b"
    r"|è(?=[^\Waeiou]{1,2}es?\b|[^\Waeiou][^\Waeiou])|ê(?=[tnv]|s\b)|[øå](?![aeiouáéíý])|æ(?=[^\Waeiou])|ï)*+"
)


def decode(content: bytes, chosen: str, findings: Findings) -> str:
    """A file that is clearly Unicode ignores the ``chosen`` code page, which may have been saved for another file."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return _strictly(content, encoding)
    even, odd = content[0:2000:2], content[1:2000:2]
    # In UTF-16 the high byte of a Latin letter is 0, and of a Cyrillic one 4.
    for low, high, encoding in (even, odd, "utf-16-le"), (odd, even, "utf-16-be"):
        if high and high.count(0) + high.count(4) > 0.8 * len(high) and low.count(0) < 0.1 * len(low):
            return _strictly(content, encoding)
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        pass
    if chosen:
        return _strictly(content, chosen)
    if re.search(rb"[\x00-\x08\x0e-\x19]", content[:4096]):
        raise not_a_table()
    if declared := _DECLARED.search(content[:2000]):
        try:
            return content.decode(declared[1].decode())
        except (LookupError, ValueError):
            pass
    words = _foreign_words(content[:2_000_000]) or _foreign_words(content)
    sample = b" ".join(words)
    as_utf8 = sample.decode("utf-8", "replace")
    if sum(letter > "\x7f" for letter in as_utf8) >= 2 * as_utf8.count("\ufffd"):
        return _strictly(content, "utf-8")

    texts = {page: sample.decode(page, "replace") for page in CODE_PAGES}
    scores = {page: _plausibility(text) for page, text in texts.items()}
    best = max(CODE_PAGES, key=scores.__getitem__)
    rivals = [page for page in CODE_PAGES if texts[page] != texts[best]]
    unclear = scores[best] <= 0 or any(scores[page] > 0.75 * scores[best] for page in rivals)
    if (best == "cp1252" or unclear) and not _WESTERN.fullmatch(texts["cp1252"]):
        texts |= {page: sample.decode(page, "replace") for page in _ALPHABETS}
        fitting = [page for page in _ALPHABETS if _is_spelt_in(texts[page], _ALPHABETS[page])]
        others = [page for page in fitting if texts[page] != texts["cp1252"]]
        latin = all(re.search(rb"[A-Za-z]", word) for word in words if not word.translate(None, b"\xa0").isascii())
        sure = latin and len(others) == 1 == len(fitting) and max(scores["cp1251"], scores["cp866"]) <= 0
        best, unclear = (others[0], False) if sure else (best, unclear or bool(others))
    if unclear:
        choices = tuple(
            (page, Message("%(encoding)s: %(sample)s", encoding=page, sample=text[:40])) for page, text in texts.items()
        )
        message = Message("The file is not in UTF-8, and its code page is unclear. Which reading is right?")
        findings.ask(Question("encoding", message, choices))
        return content.decode(best, "replace")
    return _strictly(content, best)


def _foreign_words(content: bytes) -> list[bytes]:
    return [word[0] for word in islice(_FOREIGN_WORD.finditer(content), 2000)]


def not_a_table() -> BadInput:
    return BadInput(Message("The file is not a table. Save it as XLSX, XLS, ODS or CSV."))


def _strictly(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise BadInput(
            Message(
                "Line %(line)s is not valid %(encoding)s: the file is cut short, or mixes encodings. "
                "Save it again as UTF-8.",
                line=str(line),
                encoding=encoding.removesuffix("-sig").upper(),
            )
        ) from None


def _is_spelt_in(text: str, alphabets: tuple[str, ...]) -> bool:
    letters = {letter for letter in text if not letter.isascii() and letter not in _PUNCTUATION}
    return any(letters <= {*alphabet, *alphabet.upper()} for alphabet in alphabets)


def _plausibility(text: str) -> float:
    """Points for each letter in what could be a word, and against each that could not."""
    score = 0.0
    for sign in re.findall(r"[^\w\x00-\x7f]", text):
        score += 0.5 if sign in _PUNCTUATION else -2
    score -= 2 * len(re.findall(r"[0-9][^\W\x00-\x7f][0-9]{3}", text))  # a misread no-break space in a number: "1а000"
    for word in re.findall(r"[^\W\d_]+", text):
        foreign = [letter for letter in word if not letter.isascii()]
        if _CYRILLIC_WORD.fullmatch(word):
            tidy = word.isupper() or not any(letter.isupper() for letter in word[1:] if not letter.isascii())
            has_vowel = len(word) < 4 or word.isupper() or re.search("[аеиоуяюыэіїєi]", word, re.I)
            score += sum(0.5 if letter.lower() in "ъэщёґ" else 1 for letter in foreign) * (
                1 if tidy and has_vowel else -1
            )
        elif all(letter < "\u0180" for letter in foreign) and len(foreign) <= len(word) / 2:
            score += len(foreign) * (-1 if set(word) - set(foreign) <= set("iI") else 1)
        else:
            score -= len(foreign)
    return score
