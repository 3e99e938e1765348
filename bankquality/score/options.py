"""The command's flags. Those of a method come from its entry in the registry."""

import csv
import sys
import tomllib
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, Literal, NoReturn, get_args, get_origin

from branches.catalogue import MARKET
from branches.formulas.terms import Formulas, check
from branches.tables import limits
from branches.tables.archives import together
from branches.tables.decoding import decode
from branches.tables.names import header_key
from branches.tables.profiles import SHIPPED, Dating, Profile, Role, Shape
from branches.tables.reading import PLACE_COLUMNS, TEXT_COLUMNS, Findings
from infrastructure.messages import BadInput, Message
from scoring.methods import built_in
from scoring.methods.contract import Method, Settings


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise BadInput(Message("%(cause)s. See: %(command)s --help", cause=message, command=self.prog))


def parse(argv: list[str]) -> Namespace:
    parser = _Parser(prog="bankquality score", description="Rate a file, with no database or server.")
    methods = parser.add_subparsers(metavar="METHOD", required=True)
    for method in _methods(argv[0] if argv else ""):
        command = methods.add_parser(method.key, help=method.title, description=method.title, allow_abbrev=False)
        command.set_defaults(method=method, market=None)
        kinds = "CSV, XLSX, XLS, ODS, DBF, JSON or ZIP; several are read together; - is standard input"
        command.add_argument("file", metavar="FILE", nargs="+", help=kinds)
        _add_method_options(command, method)
        _add_common_options(command)
    return parser.parse_args(argv)


def _methods(named: str) -> list[Method[Any]]:
    """Only the one that is named, if it is built in: importing the others takes longer than rating a small file."""
    if named in built_in.KEYS:
        return [built_in.load(named)]
    from scoring.methods.registry import METHODS

    return list(METHODS.values())


def _add_method_options(command: ArgumentParser, method: Method[Any]) -> None:
    add = command.add_argument_group("the method").add_argument
    add("--period", help="rate this period only, or name the period of a file that names none")
    add("--settings", metavar="FILE.toml", help="a methodology; flags win over it")
    if method.subject == "branch":
        add("--market", metavar="FILE", help="the market's figures, if any are read: a row per region and period")
    for flag, name in method.options.items():
        field = method.settings.model_fields[name]
        about: dict[str, Any] = {"dest": f"setting_{name}", "help": (field.description or "").replace("%", "%%")}
        if field.annotation is bool:
            add(flag, action=BooleanOptionalAction, **about)
        elif get_origin(field.annotation) in (list, tuple):
            hints = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
            add(flag, metavar="A,B", type=_items, action="extend" if hints.get("repeatable") else "store", **about)
        elif get_origin(field.annotation) is Literal:
            add(flag, metavar="|".join(map(str, get_args(field.annotation))), **about)
        else:
            text = "COLUMN" if name == "peer_group" else "NAME"
            add(flag, metavar="N" if field.annotation in (int, float) else text, **about)


def _add_common_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("the output").add_argument
    add("--format", choices=("table", "json", "csv", "xlsx"), help="by default that of --output's ending, or table")
    add("--output", metavar="FILE", help="write here instead of to standard output")
    add("--decimal-comma", action="store_true", help="write CSV with semicolons and decimal commas")
    add("--scores-only", action="store_true", help="faster: no advice, bands, intervals or test of peers")

    add = command.add_argument_group("reading the file").add_argument
    add("--profile", metavar="NAME|FILE", help=f"a TOML or JSON profile, or one built in: {', '.join(SHIPPED)}")
    add("--id", metavar="COLUMN", help="the header of the column of codes")
    add(
        "--column",
        metavar="HEADER=FIGURE",
        action="append",
        default=[],
        help="what a column holds: a figure, a role, or ignore",
    )
    add("--sheet", metavar="NAME", action="append", default=[], help="read only the sheets named")
    add("--skip", metavar="CODE", action="append", default=[], help="leave out the row with this code or name")
    add("--keep", metavar="CODE", action="append", default=[], help="read this row although it looks like a total")
    add("--cumulative", action=BooleanOptionalAction, help="flows run from the start of the year")
    add("--layout", choices=get_args(Shape)[1:], help="how the table is laid out, if that is not recognised")
    add("--dating", choices=get_args(Dating)[1:], help="whether a date closes or starts a quarter or a month")
    add("--decimal", choices=(".", ","), metavar=".|,", help="the decimal mark, where 1,234 is ambiguous")
    add("--date-order", choices=("dmy", "mdy"), help="where 01/02/2024 is ambiguous")
    add("--encoding", metavar="NAME", help="the code page of a file that is not Unicode, such as cp1251")
    add("--percent", choices=("points", "fraction"), help="whether 1.5 under a header with %% is 1.5%% or 150%%")


def _items(text: str) -> list[str]:
    """A name with a comma may be in double quotes."""
    return [item.strip() for item in next(csv.reader([text], skipinitialspace=True), []) if item.strip()]


def rejoin_headers(options: Namespace, headers: list[str]) -> bool:
    """Put together the items of lists that a comma has split out of one header. Returns whether there were any."""
    whole, changed = {header_key(header): header for header in headers if "," in header}, False
    for name, items in vars(options).items():
        if name.startswith("setting_") and isinstance(items, list):
            for start, length in product(range(len(items)), (4, 3, 2)):
                pieces = items[start : start + length]
                if len(pieces) == length and (header := whole.get(header_key("".join(pieces)))):
                    items[start : start + length], changed = [header], True
    return changed


def contents_of(names: Sequence[str]) -> bytes:
    """Several files as one archive."""
    return together([(name, content_of(name)) for name in names])


def content_of(name: str) -> bytes:
    """At most one byte beyond the limit, which is enough for the reader to refuse."""
    try:
        if name == "-":
            return sys.stdin.buffer.read(limits.MAX_BYTES + 1)
        with Path(name).open("rb") as file:
            return file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise BadInput(Message("Cannot read %(file)s: %(cause)s.", file=name, cause=error.strerror)) from None


def _text_of(name: str) -> str:
    text = decode(content_of(name), "", Findings())
    return text.replace("\r\n", "\n").replace("\r", "\n")


def settings_of(method: Method[Any], options: Namespace) -> tuple[Settings, Formulas]:
    flags = {name: getattr(options, f"setting_{name}") for name in method.options.values()}
    try:
        values = tomllib.loads(_text_of(options.settings)) if options.settings else {}
        return with_formulas(method, values | {name: value for name, value in flags.items() if value is not None})
    except tomllib.TOMLDecodeError as error:
        raise BadInput(Message("%(file)s is not TOML: %(cause)s.", file=options.settings, cause=str(error))) from None
    except RecursionError:
        raise BadInput(Message("%(file)s is nested too deeply.", file=options.settings)) from None


def with_formulas(method: Method[Any], values: Mapping[str, Any]) -> tuple[Settings, Formulas]:
    """The method's settings, and the table ``formulas`` that may stand beside them."""
    if method.subject == "respondent":
        return method.configure(values), {}
    formulas = values.get("formulas", {})
    if not isinstance(formulas, Mapping):
        raise BadInput(Message('Write the formulas as a table of code = "formula".'))
    if taken := [code for code in formulas if code in (*TEXT_COLUMNS, *PLACE_COLUMNS, method.subject, *MARKET)]:
        raise BadInput(Message("These names cannot be those of formulas: %(names)s.", names=taken))
    return method.configure({name: value for name, value in values.items() if name != "formulas"}), check(formulas)


def named_profile(name: str | None) -> Profile:
    """A built-in profile, or the one in the file of that name."""
    if not name:
        return Profile()
    if name in SHIPPED or (name.isalnum() and not Path(name).exists()):
        return Profile.shipped(name)
    return Profile.from_text(_text_of(name))


def profile_of(options: Namespace) -> Profile:
    profile = named_profile(options.profile)
    rules = []
    for text in options.column:
        header, _, meaning = (part.strip() for part in text.rpartition("="))
        if not header or not meaning:
            raise BadInput(Message("Write --column as HEADER=FIGURE, not “%(text)s”.", text=text))
        rules.append({"header": header, "role" if meaning in get_args(Role) else "figure": meaning})
    answers = {
        name: getattr(options, name) for name in ("decimal", "date_order", "encoding", "percent", "layout", "dating")
    }
    return profile.changed(
        columns=(*rules, *profile.columns),
        sheets=options.sheet or profile.sheets,
        skip=(*profile.skip, *options.skip),
        keep=(*profile.keep, *options.keep),
        cumulative=profile.cumulative if options.cumulative is None else options.cumulative,
        **{name: value for name, value in answers.items() if value},
    )
