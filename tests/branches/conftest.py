import pytest

from branches.signals import facts_changed
from tests.branches.uploads.conftest import send, settle  # noqa: F401


@pytest.fixture
def heard():
    """The keywords of each `facts_changed`."""
    sent = []

    def hear(signal, sender, by, **keywords):
        sent.append(keywords)

    facts_changed.connect(hear)
    yield sent
    facts_changed.disconnect(hear)
