from datetime import UTC, datetime

import numpy as np
import pytest
from django.contrib.contenttypes.models import ContentType
from django.db import IntegrityError, transaction

from infrastructure.models import Change, bulk

NAMES = ["at", "by", "target_type", "target_key", "target_name", "message"]
AT = datetime(2025, 3, 30, 1, 30, 0, 5, UTC)
AWKWARD = ["", "\\N", "\\.", "a\tb\nc\r", "\\\"'%s", "Київ 🏦", "null"]


def test_rows_come_back_as_they_were_given(db, monkeypatch):
    monkeypatch.setattr(bulk, "BATCH", 3)
    kind = ContentType.objects.get_for_model(Change).pk
    rows = [(AT, None, np.int64(kind), 7, text, {text: [text, 0.1, 10**30]}) for text in AWKWARD]
    bulk.insert(Change, NAMES, iter([*rows, (AT, None, kind, "7", "written", '{"ї":"\\t"}'.encode())]))
    assert list(Change.objects.order_by("pk").values_list(*NAMES)) == [
        *((AT, None, kind, "7", text, {text: [text, 0.1, 10**30]}) for text in AWKWARD),
        (AT, None, kind, "7", "written", {"ї": "\t"}),
    ]


def test_a_refused_row_raises_djangos_own_error(db):
    with pytest.raises(IntegrityError), transaction.atomic():
        bulk.insert(Change, NAMES, [(AT, None, None, "7", "", {})])
