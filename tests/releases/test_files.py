"""The profile and the methodologies that a release wrote still rate its files alike."""

import pytest

from tests.releases import frozen
from tests.releases.compare import changed_values
from tests.releases.installation import files


@pytest.mark.parametrize("method", files.TABLES)
def test_score_reads_the_releases_files(release, method):
    released = frozen.read(release / "files" / "scores.json")[method]
    assert released
    faults = list(changed_values(released, files.scores(release / "files", method), f"score {method}"))
    assert not faults, "\n".join(faults)
