"""The commands, with their flags and arguments."""

import argparse
from contextlib import suppress
from unittest import mock

from django.core.management import get_commands, load_command_class

from bankquality import score
from tests.releases.interfaces.source import PACKAGES


def commands():
    described = {}
    for name, app in get_commands().items():
        if app.partition(".")[0] in PACKAGES:
            command = load_command_class(app, name)
            base = next(kind for kind in type(command).__mro__ if kind.__module__.startswith("django."))
            djangos = arguments(base().create_parser("bankquality", name))
            ours = arguments(command.create_parser("bankquality", name))
            described[name] = {flag: traits for flag, traits in ours.items() if flag not in djangos}
    (methods,) = [action for action in _score_parser()._actions if action.nargs == argparse.PARSER]
    return described | {f"score {method}": arguments(parser) for method, parser in methods.choices.items()}


def arguments(parser):
    positionals = [action for action in parser._actions if not action.option_strings]
    named = {f"argument {number}": action for number, action in enumerate(positionals, 1)}
    named |= {flag: action for action in parser._actions for flag in action.option_strings}
    return {name: _traits(action) for name, action in named.items() if action.dest != "help"}


def _traits(action):
    traits = ["switch" if action.nargs == 0 else "takes a value"]
    if action.required:
        traits.append("required")
    if action.nargs in ("*", "+") or isinstance(action, argparse._AppendAction):
        traits.append("takes several")
    if action.default and action.default != argparse.SUPPRESS:
        traits.append(f"default {action.default}")
    # A method's flags show their choices only in the help, as in --returns crs|vrs.
    shown = action.metavar.split("|") if "|" in str(action.metavar) and action.metavar.islower() else []
    if choices := action.choices or shown:
        traits += ["only listed values", *sorted(f"value {choice}" for choice in choices)]
    return traits


def _score_parser():
    """Caught as `score` starts to parse, since the code that builds it is private."""
    spy = mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit)
    with spy as parse, suppress(SystemExit):
        score.main(["--help"])
    return parse.call_args.args[0]
