"""The number formats that change what a cell means: a date shown as a month, an amount shown with a unit.

`workbook_opener` runs this file, so it imports nothing of the project. Calamine gives no formats.
"""

import io
import math
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable
from xml.etree import ElementTree
from xml.parsers import expat

Cells = dict[str, list[tuple[int, int]]]
"""The (row, column) of the cells under each format."""

MONTH = "mmm-yy"
# A word of scale, or the commas that divide by 1,000: '0" тис. грн"', '#,##0,'
_SCALE = re.compile(r"(?i)тис|тыс|млн|млрд|thous|ths|mill|mln|bill|bn|[\"\\] ?(?:k|m|mn)\b|[0#],+(?![0#,])")
_CURRENCIES = [re.compile(pattern, re.I) for pattern in (r"грн|₴|uah", r"(?<!\[)\$|usd|дол", r"€|eur|євро")]
_CELL = re.compile(rb'\br="([A-Z]+)(\d+)"')


def _telling(formats: Iterable[tuple[int, str]]) -> dict[int, str]:
    """Those that matter. A currency matters only beside another one."""
    shown = {key: text.split(";")[0] for key, text in formats}
    currencies = [each for each in _CURRENCIES if any(each.search(text.replace("\\", "")) for text in shown.values())]
    found = {}
    for key, text in shown.items():
        bare, joined = re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", text).lower(), re.sub(r"\\(?=\w)(?<=\w\\)", "", text)
        if "y" in bare and "m" in bare and "d" not in bare:
            found[key] = MONTH
        elif _SCALE.search(joined) or (len(currencies) > 1 and any(each.search(joined) for each in currencies)):
            found[key] = joined
    return found


def of_xlsx(archive: zipfile.ZipFile) -> dict[str, Cells]:
    if not {"xl/styles.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {"17": MONTH} | {
        each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    used = enumerate(codes.get(each.get("numFmtId", ""), "") for each in styles.iterfind("{*}cellXfs/{*}xf"))
    if not (telling := _telling(used)):
        return {}
    wanted = re.compile(rb'<(?:\w+:)?c\s[^>]*?\bs="(%b)"[^>]*>' % "|".join(map(str, telling)).encode())
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/") for link in links}
    found: dict[str, Cells] = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        path = next((paths.get(value) for name, value in sheet.items() if name.endswith("}id")), None)
        if path not in archive.namelist():
            continue
        cells, tail = defaultdict(list), b""
        with archive.open(path) as member:
            while chunk := member.read(1 << 20):
                whole, _, tail = (tail + chunk).rpartition(b">")
                for match in wanted.finditer(whole + b">"):
                    if address := _CELL.search(match[0]):
                        column = sum((letter - 64) * 26**at for at, letter in enumerate(reversed(address[1])))
                        cells[telling[int(match[1])]].append((int(address[2]) - 1, column - 1))
        found[sheet.get("name", "")] = dict(cells)
    return found


def of_xls(content: bytes) -> dict[str, Cells]:
    """Raises PermissionError if the workbook is encrypted."""
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, on_demand=True, logfile=io.StringIO())
    except Exception as error:
        if "encrypted" in str(error):
            raise PermissionError from None
        return {}  # Calamine opens some files that xlrd does not, and says if it cannot
    codes = {key: each.format_str or "" for key, each in book.format_map.items()} | {17: MONTH}
    telling = _telling((at, codes.get(style.format_key, "")) for at, style in enumerate(book.xf_list))
    found: dict[str, Cells] = {}
    for name in book.sheet_names() if telling else ():
        sheet, cells = book.sheet_by_name(name), defaultdict(list)
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.xf_index in telling:
                    cells[telling[cell.xf_index]].append((row, column))
        found[name] = dict(cells)
        book.unload_sheet(name)
    return found


def of_ods(archive: zipfile.ZipFile) -> tuple[dict[str, Cells], dict[str, list[object]]]:
    """The formats, worked out from the text that each cell shows, and the merged cells, which Calamine lacks."""
    shown: dict[str, Cells] = defaultdict(lambda: defaultdict(list))
    merges: dict[str, list[object]] = {}
    name, row, next_row, column, first = "", 0, 0, 0, 0
    cell: dict[str, str] = {}
    text: list[str] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal name, row, next_row, column, first, cell
        if tag == "table:table":
            name, next_row = attributes.get("table:name", ""), 0
        elif tag == "table:table-row":
            row, next_row, column = next_row, next_row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            down, across = (int(attributes.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down > 1 or across > 1:
                merges.setdefault(name, []).append(((row, column), (row + down - 1, column + across - 1)))
            cell, first, column = attributes, column, column + int(attributes.get("table:number-columns-repeated", 1))
        elif tag == "text:p":
            text.clear()

    def end(tag: str) -> None:
        if tag == "table:table-cell" and (found := _format_shown(cell, "".join(text))):
            shown[name][found] += [(down, across) for down in range(row, next_row) for across in range(first, column)]

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text.append
    parser.ParseFile(archive.open("content.xml"))
    formats = sorted({found for cells in shown.values() for found in cells})
    telling = set(_telling(enumerate(formats)).values())
    return {name: {key: cells[key] for key in cells if key in telling} for name, cells in shown.items()}, merges


def _format_shown(cell: dict[str, str], text: str) -> str:
    if day := cell.get("office:date-value"):
        parts = re.findall(r"\d+|[^\W\d]{3,}", text)
        return MONTH if len(parts) == 2 and {day[:4], day[2:4]} & set(parts) else ""
    if cell.get("office:value-type") not in ("float", "currency") or "E" in text.replace("EUR", ""):
        return ""
    whole = re.sub(r"\D", "", re.sub(r"[.,]\d{1,2}(?!\d)", "", text)).lstrip("0")
    value, words = abs(float(cell.get("office:value", 0))), re.sub(r"[-\d\s.,()]+", " ", text).strip()
    hidden = math.floor(math.log10(value)) + 1 - len(whole) if value >= 1 else 0
    commas = "," * ((hidden + (2 if not whole else 1)) // 3 if hidden >= 2 and value >= 100 else 0)
    return f'0{commas}" {words}"' if words or commas else ""
