"""Costly fixtures are built once in a process. Later tests get copies of the rows that the first one stored."""

from copy import deepcopy

from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.db import transaction

_ROWS = {}


def _values(model):
    return list(model._base_manager.order_by("pk").values_list())


def remembered(name, build):
    """``build`` must leave all that it does in the database, in tables that no earlier fixture has added to."""
    # A transactional test empties the database. Its standard rows come back with new keys, which old copies would miss.
    key = name, tuple(_values(ContentType))
    if key in _ROWS:
        with transaction.atomic():  # references are checked at its end
            for model, rows in _ROWS[key].items():
                model._base_manager.all()._raw_delete("default")
                for row in deepcopy(rows):
                    row.save_base(raw=True, force_insert=True)
        return
    before = {model: _values(model) for model in apps.get_models(include_auto_created=True)}
    build()
    _ROWS[key] = {
        model: list(model._base_manager.order_by("pk")) for model, rows in before.items() if _values(model) != rows
    }
