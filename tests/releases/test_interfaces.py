"""Today's code offers all that each release did. Additions are fine."""

import pytest

from tests.installation import ROOT
from tests.releases import frozen
from tests.releases.interfaces import sentences
from tests.releases.interfaces.breaks import INTERFACES, breaks
from tests.releases.sandbox import sandbox


@pytest.fixture(scope="module")
def today(release, tmp_path_factory):
    """Described in a process of its own, which has none of the routes, tasks and methods that other tests add."""
    folder = tmp_path_factory.mktemp("interfaces")
    with sandbox(ROOT) as run:
        run("tests.releases.interfaces.describe.describe", folder, release / "interfaces")
    return folder


@pytest.mark.parametrize("interface", INTERFACES)
def test_the_interface_is_kept(release, today, interface):
    released = frozen.read(release / "interfaces" / f"{interface}.json")
    assert released
    faults = breaks(interface, released, frozen.read(today / f"{interface}.json"))
    assert not faults, "\n".join([f"These break release {release.name}:", *faults])


def test_every_stored_sentence_is_still_translated(release):
    templates = frozen.read(release / "interfaces" / "sentences.json")
    assert templates
    faults = list(sentences.lost(templates))
    assert not faults, "\n".join([sentences.ADVICE, *faults])
