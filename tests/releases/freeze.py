"""Freeze a commit as the next release, by running that commit's code. Needs PostgreSQL 15 and its client."""

import argparse
import io
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from tests.releases import frozen
from tests.releases.sandbox import postgresql_answers, sandbox

OLDEST_POSTGRESQL = 15
"""The oldest that must restore the backup. It cannot read what a later pg_dump writes."""


def freeze(commit):
    """The new folder. It appears whole or not at all."""
    commit = _git("rev-parse", "--verify", "--end-of-options", f"{commit}^{{commit}}").decode().strip()
    earlier = frozen.releases()
    for release in earlier:
        if frozen.read(release / "release.json")["commit"] == commit:
            sys.exit(f"That commit is already frozen, as release {release.name}. A release is never overwritten.")
    _check_postgresql()
    target = frozen.HERE / str(int(earlier[-1].name) + 1 if earlier else 1)
    with tempfile.TemporaryDirectory() as name:
        source, draft = Path(name, "source"), Path(name, "release")
        _export(commit, source)
        frozen.write(draft / "release.json", {"commit": commit, "data": "synthetic"})
        with sandbox(source) as run:
            run("tests.releases.interfaces.describe.describe", draft / "interfaces")
        for database in frozen.DATABASES:
            with sandbox(source, database) as run:
                run("tests.releases.installation.record.record", draft)
        shutil.copytree(draft, target)
    return target


def _export(commit, folder):
    """The commit's files, with this folder's scripts in place of its own."""
    zipfile.ZipFile(io.BytesIO(_git("archive", "--format=zip", commit))).extractall(folder)
    scripts = folder / "tests" / "releases"
    shutil.rmtree(scripts, ignore_errors=True)
    shutil.copytree(frozen.HERE, scripts, ignore=shutil.ignore_patterns("[0-9]*", "__pycache__"))


def _git(*arguments):
    done = subprocess.run(["git", *arguments], cwd=frozen.HERE.parents[1], capture_output=True)
    if done.returncode:
        sys.exit(f"git {' '.join(arguments)}: {done.stderr.decode().strip()}")
    return done.stdout


def _check_postgresql():
    if not (shutil.which("pg_dump") and postgresql_answers()):
        sys.exit("Put pg_dump on PATH, and start PostgreSQL or name a server in TEST_DATABASE_URL.")
    version = subprocess.check_output(["pg_dump", "--version"], text=True)  # pg_dump (PostgreSQL) 15.8
    if int(re.search(r"\d+", version)[0]) != OLDEST_POSTGRESQL:
        sys.exit(f"Use PostgreSQL {OLDEST_POSTGRESQL} and its pg_dump, so that every supported version can restore.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tests.releases.freeze", description=__doc__)
    parser.add_argument("commit", metavar="COMMIT", help="a hash or a tag")
    print(f"Frozen as tests/releases/{freeze(parser.parse_args().commit).name}. Commit that folder.")
