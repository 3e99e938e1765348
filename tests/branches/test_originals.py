import hashlib
import random
import threading
import tracemalloc

import pytest
from django.db import connection

from branches import originals
from branches.models import Original
from branches.originals import read_original, store_original


@pytest.mark.parametrize("size", [1, 99, 100, 101, 300, 1234])
def test_a_file_comes_back_byte_for_byte_wherever_its_pieces_end(db, monkeypatch, size):
    monkeypatch.setattr(originals, "PIECE", 100)
    content = (b"\\.\n\t\x00" + random.Random(size).randbytes(size))[:size]
    assert [store_original(content) for _ in range(2)] == [hashlib.sha256(content).hexdigest()] * 2
    stored = Original.objects.get()
    assert bytes(stored.content) == read_original(stored.pk) == content


def test_storing_makes_no_copy_of_the_whole_file(db, monkeypatch):
    monkeypatch.setattr(originals, "PIECE", 50_000)
    content = bytes(4_000_000)
    tracemalloc.start()
    try:
        store_original(content)
        assert tracemalloc.get_traced_memory()[1] < len(content) / 2
    finally:
        tracemalloc.stop()


@pytest.mark.django_db(transaction=True)
def test_requests_that_bring_the_same_file_together_store_it_once():
    start, checksums = threading.Barrier(4), []

    def request():
        start.wait()
        checksums.append(store_original(b"figures" * 100_000))
        connection.close()

    threads = [threading.Thread(target=request) for _ in range(4)]
    [each.start() for each in threads]
    [each.join() for each in threads]
    assert checksums == [Original.objects.get().pk] * 4
