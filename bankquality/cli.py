"""The ``bankquality`` command: ``score``, which needs no database, and every Django command."""

import gc
import io
import os
import sys
from importlib import import_module

from bankquality.home import home

USAGE = """\
usage: bankquality COMMAND [options]

  demo                 run the portal on a synthetic network, apart from real data
  serve                run the portal, its workers and the scheduler
  createsuperuser      add the first administrator
  score METHOD FILE    rate a file, with no database or server
  recalculate PERIOD   compute every rating of a period again
  report PERIOD        write the board's report, or the scorecards, as PDF
  verify RUN           recompute a run from the input it had, and compare
  token USERNAME       print a new API token
  backup PATH          write everything to one file; restore PATH reads it back
  prune                delete replaced drafts, after saying which
  status               say whether the workers are alive, and the disk has room
  help                 list every command

Each command explains itself with --help."""
NOT_READY = """\
If it is new or from an earlier version, run “bankquality migrate”, as “serve” does. Otherwise check DATABASE_URL and
BANKQUALITY_HOME. For the demo's data, BANKQUALITY_HOME is the folder that the demo prints."""


def _write_any_language() -> None:
    """On Windows, output to a file or a pipe is in the system's code page, which may lack Ukrainian or signs."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            has_ukrainian = "ґї".encode(stream.encoding, "ignore").decode(stream.encoding) == "ґї"
            stream.reconfigure(encoding=stream.encoding if has_ukrainian else "utf-8", errors="backslashreplace")


def _score(arguments: list[str]) -> int:
    """Modules and results live until the end. Searching them for garbage would take a third of the time."""
    gc.set_threshold(1_000_000)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # looking for them reads every installed package's files
    from bankquality import score

    status = score.main(arguments)
    gc.freeze()  # or they are searched once more at exit
    return status


def main() -> int:
    _write_any_language()
    command = sys.argv[1] if len(sys.argv) > 1 else "--help"
    if command in ("-h", "--help"):
        print(USAGE)
        return 0
    if command == "score":
        return _score(sys.argv[2:])
    if command == "demo":
        os.environ["BANKQUALITY_HOME"] = str(home() / "demo")
        for name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "BANKQUALITY_PRODUCTION", "BANKQUALITY_URL"):
            os.environ.pop(name, None)
    os.environ["DJANGO_SETTINGS_MODULE"] = "bankquality.settings"
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import OperationalError, ProgrammingError

    try:
        import_module("bankquality.settings")
    except ImproperlyConfigured as mistakes:
        print(mistakes, file=sys.stderr)
        return 1
    try:
        execute_from_command_line(["bankquality", *sys.argv[1:]])
    except (OperationalError, ProgrammingError) as error:
        if "--traceback" in sys.argv:
            raise
        from infrastructure import storage

        print(storage.cause_of(error) or f"The database is not ready: {error}\n{NOT_READY}", file=sys.stderr)
        return 1
    return 0
