"""``bankquality score METHOD FILE``: rate a file with no database or server. See docs/command-line.md."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from bankquality.score.figure_file import FiguresAbsent
from bankquality.score.files import File, rate_files
from bankquality.score.options import content_of, contents_of, parse, profile_of, rejoin_headers, settings_of
from branches.tables.dates import parse_period
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Progress


def main(argv: list[str]) -> int:
    try:
        _score(parse(argv))
    except BadInput as error:
        _clear_progress()
        print(f"bankquality score: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # The output went to `head` or the like, and Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        _clear_progress()
        return 130
    return 0


def _score(options: Namespace) -> None:
    method = options.method
    settings, formulas = settings_of(method, options)
    target = Path(options.output) if options.output else None
    suffix = target.suffix.lower().lstrip(".") if target else ""
    form = options.format or (suffix if suffix in ("json", "csv", "xlsx") else "table")
    if form == "xlsx" and not target and sys.stdout.isatty():
        raise BadInput(Message("A workbook cannot be shown in a terminal. Add --output FILE.xlsx."))
    inputs = [name for name in (*options.file, options.market, options.settings, options.profile) if name]
    if target and target.exists() and any(Path(name).exists() and target.samefile(name) for name in inputs):
        raise BadInput(Message("--output would overwrite an input file. Choose another name."))

    profile, asked = profile_of(options), parse_period(options.period) if options.period else None
    name = options.file[0] + (f" and {len(options.file) - 1} more" if len(options.file) > 1 else "")
    table = File(name, contents_of(options.file), profile)
    market = File(options.market, content_of(options.market), profile) if options.market else None
    rate = partial(
        rate_files,
        method if form == "json" else replace(method, rate=method.rate_without_steps or method.rate),
        main=table,
        market=market,
        formulas=formulas,
        period=asked,
        id_column=options.id,
        explain=not options.scores_only,
        with_flags=True,
        progress=_progress,
        forewarn=_forewarn,
    )
    try:
        report = rate(settings)
    except FiguresAbsent as lacking:
        if not rejoin_headers(options, lacking.headers):
            raise
        report = rate(settings_of(method, options)[0])
    _clear_progress()

    content: Iterable[bytes]
    if form == "csv":
        content = report.csv(decimal_comma=options.decimal_comma, for_excel=target is not None)
        print(*report.remarks(), sep="\n", end="\n" if report.remarks() else "", file=sys.stderr)
    elif form == "table":
        content = [report.text().encode(errors="replace")]
    else:
        content = report.json() if form == "json" else [report.xlsx()]
    if target:
        try:
            with target.open("wb") as file:
                file.writelines(content)
        except OSError as error:
            raise BadInput(
                Message("Cannot write %(file)s: %(cause)s.", file=str(target), cause=error.strerror)
            ) from None
    else:
        sys.stdout.buffer.writelines(content)
        sys.stdout.buffer.flush()


def _forewarn(warning: Message) -> None:
    _clear_progress()
    print(warning, file=sys.stderr, flush=True)


def _progress(stage: str) -> Progress:
    def show(share: float) -> None:
        if sys.stderr.isatty():
            print(f"\r{stage:8}{share:5.0%}", end="", file=sys.stderr, flush=True)

    return show


def _clear_progress() -> None:
    if sys.stderr.isatty():
        print("\r" + " " * 14, end="\r", file=sys.stderr, flush=True)
