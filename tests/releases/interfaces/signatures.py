"""Public Python names and how they are called, as {module: {name: "(a, b=, *, c)" or "exists"}}."""

import ast
import dataclasses
import enum
import functools
import inspect
import logging
import typing
from contextlib import suppress
from importlib import import_module

from django.utils.functional import cached_property
from pydantic import BaseModel

from tests.releases.interfaces.source import PACKAGES, modules

PAGES = ("*.admin*", "*.templatetags*", "*.navigation", "scoring.portal*", "scoring.pages*", "scoring.reports*")
PAGES += ("surveys.views", "surveys.respondent.views*", "infrastructure.ui*")
COMMAND_LINE = ("bankquality.demo*", "bankquality.score.*", "bankquality.management*", "*.__main__")
PRIVATE = (*PAGES, *COMMAND_LINE, "*.migrations*")
NOISE = (logging.Logger, typing.TypeVar, typing.ParamSpec)
METHODS = (classmethod, staticmethod, property, functools.cached_property, cached_property)
EXISTS = "exists"
FIELD = object()


def public():
    """What each module defines or lists in ``__all__``, and the members of the classes that it defines."""
    described = {}
    for path, tree in modules(without=PRIVATE):
        module, defined = import_module(path), set(_defined(tree))
        for name in defined | set(getattr(module, "__all__", [])):
            found = getattr(module, name)
            if name.startswith("_") or isinstance(found, NOISE):
                continue
            members = _members(found, name) if name in defined and _is_ours(found) else []
            described.setdefault(path, {}).update({each: _shape(_find(module, each)) for each in (name, *members)})
    return described


def resolved(released):
    """The names of ``released`` as an import finds them today, through an alias or not."""
    described = {}
    for path, names in released.items():
        with suppress(ModuleNotFoundError):
            module = import_module(path)
            described[path] = {}
            for name in names:
                with suppress(AttributeError):
                    described[path][name] = _shape(_find(module, name))
    return described


def with_traits(described):
    """The description in the form that `broken_promises` compares."""
    return {path: {name: parameters(shape) for name, shape in names.items()} for path, names in described.items()}


def parameters(shape):
    """How each parameter of a shape such as "(a, /, b=, *, c)" can be passed."""
    if shape == EXISTS:
        return {}
    parts = [part for part in shape[1:-1].split(", ") if part]
    described, position, positional = {"call": []}, 0, True
    for index, part in enumerate(parts):
        if part.startswith("*"):
            positional = False
            if part != "*":
                described["**kwargs" if part.startswith("**") else "*args"] = []
        elif part != "/":
            position += 1
            traits = [f"position {position}"] if positional else []
            name = f"parameter {position if '/' in parts[index:] else part.rstrip('=')}"
            traits += [] if "/" in parts[index:] else ["keyword"]
            described[name] = traits + ([] if part.endswith("=") else ["required"])
    return described


def shape_of(function):
    """The signature without annotations and the values of defaults."""
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else ...)
        for each in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("=Ellipsis", "=")


def _defined(tree):
    for node in tree.body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                yield from (each.id for each in getattr(target, "elts", [target]) if isinstance(each, ast.Name))


def _is_ours(found):
    return inspect.isclass(found) and found.__module__.partition(".")[0] in PACKAGES


def _fields(kind):
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    if issubclass(kind, enum.Enum):
        return list(kind.__members__)
    return list(kind.model_fields if issubclass(kind, BaseModel) else getattr(kind, "_fields", []))


def _members(kind, prefix):
    yield from (f"{prefix}.{name}" for name in _fields(kind) if not name.startswith("_"))
    for base in filter(_is_ours, kind.__mro__):
        for name, member in vars(base).items():
            if name.startswith("_"):
                continue
            if inspect.isfunction(member) or isinstance(member, METHODS):
                yield f"{prefix}.{name}"
            elif isinstance(member, enum.EnumType) and base is kind:
                yield from (f"{prefix}.{name}", *_members(member, f"{prefix}.{name}"))


def _find(module, dotted):
    found = module
    for name in dotted.split("."):
        found = FIELD if inspect.isclass(found) and name in _fields(found) else getattr(found, name)
    return found


def _shape(found):
    if inspect.isclass(found):
        return shape_of(found) if _has_own_constructor(found) else EXISTS
    return shape_of(found) if callable(found) and inspect.isroutine(inspect.unwrap(found)) else EXISTS


def _has_own_constructor(kind):
    """A library's constructor changes with the library."""
    if not _is_ours(kind) or issubclass(kind, enum.Enum) or typing.Protocol in kind.__bases__:
        return False
    ours = filter(_is_ours, kind.__mro__)
    return issubclass(kind, BaseModel) or any(vars(base).keys() & {"__init__", "__new__"} for base in ours)
