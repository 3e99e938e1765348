"""Upgrading a release's installation with `serve`, and going back as the manual says."""

import io
import shutil
import subprocess
import sys
import zipfile
from contextlib import nullcontext

import pytest

from tests.installation import ROOT, Installation, missing
from tests.releases import frozen
from tests.releases.compare import changed_rows
from tests.releases.sandbox import postgresql_answers, postgresql_database

pytestmark = pytest.mark.processes

ROWS = "import json; from tests.releases.installation.rows import stored_rows; print(json.dumps(stored_rows()))"


@pytest.fixture(params=frozen.DATABASES)
def old(request, release, tmp_path):
    """As the release left it."""
    if request.param == "postgresql" and not (shutil.which("pg_restore") and postgresql_answers()):
        missing("PostgreSQL does not answer, or pg_restore is not on PATH")
    with (
        postgresql_database() if request.param == "postgresql" else nullcontext("") as url,
        Installation(tmp_path / "home", DATABASE_URL=url, BANKQUALITY_TICK_SECONDS="1") as installation,
    ):
        installation.run("restore", release / request.param / "backup.zip", "--no-migrate")
        installation.rows = frozen.read(release / request.param / "rows.json.gz")
        yield installation


def test_serve_keeps_a_backup_to_which_the_release_can_return(release, old, tmp_path):
    old.start()
    assert old.query("SELECT count(*) FROM scoring_publication") > [(0,)]
    old.kill()
    [backup] = (old.home / "backups").iterdir()
    assert str(backup) in old.log.read_text()

    old.run("restore", backup, "--replace", "--no-migrate")
    rows = old.shell(ROWS)
    assert rows.keys() == old.rows.keys()
    assert not list(changed_rows(old.rows, rows))

    commit = frozen.read(release / "release.json")["commit"]
    exported = subprocess.run(["git", "archive", "--format=zip", commit], cwd=ROOT, capture_output=True)
    if exported.returncode:
        pytest.skip("The data went back, but this copy lacks the history that holds the release's own code")
    zipfile.ZipFile(io.BytesIO(exported.stdout)).extractall(source := tmp_path / "release")
    its_own = "from django.core.management import call_command as call; call('migrate', check_unapplied=True);"
    its_own += "call('verify', Run.objects.filter(status='succeeded').latest('pk').pk)"
    command = [sys.executable, "-m", "bankquality", "shell", "--command", its_own]
    subprocess.run(command, env=old.env | {"PYTHONPATH": str(source)}, cwd=source, check=True)


def test_without_its_backup_nothing_is_upgraded(release, tmp_path):
    old = Installation(tmp_path)
    old.run("restore", release / "sqlite" / "backup.zip", "--no-migrate")
    before = old.query("SELECT app, name FROM django_migrations")
    (old.home / "backups").write_text("a file in the folder's place")
    assert "The backup failed" in old.run("serve", "--port", old.port, fails=True)
    assert old.query("SELECT app, name FROM django_migrations") == before
