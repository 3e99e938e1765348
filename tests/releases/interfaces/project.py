"""What Django, Celery and the registry of methods say about the project."""

import os
import re
import runpy
from unittest import mock

from django.apps import apps
from django.contrib.admindocs.views import simplify_regex
from django.urls import URLResolver, get_resolver
from drf_spectacular.generators import SchemaGenerator

from bankquality import settings
from bankquality.celery import app
from branches import jobs
from scoring.methods.registry import METHODS
from tests.releases.interfaces import schemas, signatures
from tests.releases.interfaces.source import PACKAGES


def openapi():
    return schemas.operations(SchemaGenerator().get_schema(request=None, public=True))


def routes():
    """{"/admin/runs/<pk>/cancel/": ["scoring:cancel-run"]}"""
    described = {}
    for route, name in _routes(get_resolver().url_patterns, "", ""):
        # What a part of the address accepts may widen, so <int:pk> is kept as <pk>.
        described.setdefault(re.sub(r"<\w+:", "<", simplify_regex(route)), []).extend([name] if name else [])
    return described


def _routes(patterns, prefix, namespace):
    for each in patterns:
        route = prefix + str(each.pattern)
        if isinstance(each, URLResolver):
            yield from _routes(each.url_patterns, route, namespace + (f"{each.namespace}:" if each.namespace else ""))
        else:
            yield route, each.name and namespace + each.name


def tasks():
    """A message in the broker names its task and, as an argument, the model of its job."""
    app.loader.import_default_modules()
    ours = {name: task for name, task in app.tasks.items() if not name.startswith("celery.")}
    return {
        "tasks": {name: signatures.parameters(signatures.shape_of(task.run)) for name, task in ours.items()},
        "queues": sorted(app.conf.task_queues),
        "jobs": {kind._meta.label: [f"queue {kind.queue}"] for kind in jobs.kinds()},
    }


def tables():
    """{app label: {table: its model and columns}}"""
    return {
        config.label: {
            model._meta.db_table: [
                f"model {model.__name__}",
                *sorted(f"column {field.column}" for field in model._meta.local_concrete_fields),
            ]
            for model in config.get_models(include_auto_created=True)
        }
        for config in apps.get_app_configs()
        if config.name in PACKAGES
    }


def environment():
    """The variables that the settings read."""
    asked = set()

    class Watched(dict):
        def get(self, name, default=None):
            asked.add(name)
            return super().get(name, default)

        def __getitem__(self, name):
            asked.add(name)
            return super().__getitem__(name)

    with mock.patch.object(os, "environ", Watched(os.environ)):
        runpy.run_path(settings.__file__)
    return {name: [] for name in asked}


def method_settings():
    described = {}
    for key, method in METHODS.items():
        schema = method.settings.model_json_schema()
        described[key] = schemas.fields(schema, schema, "settings", sent=True)
    return described


def method_defaults():
    return {key: method.configure({}).model_dump(mode="json") for key, method in METHODS.items()}
