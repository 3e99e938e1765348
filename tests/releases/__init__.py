"""Each numbered folder is a release, frozen by ``python -m tests.releases.freeze COMMIT``. Never edit one."""
