import stat

import pytest

from tests.installation import Installation, free_port

pytestmark = pytest.mark.processes

TABLES = ["auth_user", "branches_original", "branches_report", "scoring_snapshot", "scoring_result"]


def contents(installation):
    return [installation.query(f"SELECT * FROM {table} ORDER BY 1") for table in TABLES]


def test_a_backup_taken_during_work_restores_elsewhere_and_over_later_changes(site, tmp_path):
    site.upload(k1=0.2)
    site.rated(64)
    site.settle()
    site.hold("Run.written", lambda: site.api.post("runs/", method="stability", period=site.period))
    backup, kept = site.installation.run("backup", tmp_path).strip(), contents(site.installation)
    site.release()
    assert stat.S_IMODE((tmp_path / backup).stat().st_mode) == 0o600

    with type(site.installation)(tmp_path / "new") as new:
        new.run("restore", backup)
        assert contents(new) == kept
        new.shell("User.objects.create_user('later')")
        assert "--replace" in new.run("restore", backup, fails=True)
        new.run("restore", backup, "--replace")
        assert contents(new) == kept
        [[run]] = new.query(f"SELECT id FROM scoring_run WHERE period_id = '{site.period}' AND status = 'succeeded'")
        new.run("verify", run)


def test_neither_a_restore_nor_a_second_serve_touches_data_in_use(site, tmp_path):
    installation = site.installation
    backup = installation.run("backup", tmp_path).strip()
    site.upload(k1=0.2)
    site.rated(64)
    assert "Stop " in installation.run("restore", backup, "--replace", fails=True)
    if not installation.env["DATABASE_URL"]:
        assert "is using this data" in installation.run("serve", "--port", free_port(), fails=True)
        assert not (installation.home / "backups").exists()  # there was nothing to upgrade
    assert site.reports() == 3


def test_a_damaged_database_is_replaced_and_a_damaged_backup_is_not_used(tmp_path):
    installation, backup = Installation(tmp_path / "home"), tmp_path / "backup.zip"
    installation.run("migrate")
    installation.run("backup", backup)
    secret = (installation.home / "secret-key").read_text()
    (installation.home / "secret-key").unlink()
    (installation.home / "bankquality.sqlite3").write_bytes(b"garbage" * 1000)

    damaged = bytearray(backup.read_bytes())
    damaged[len(damaged) // 2] ^= 0xFF
    (tmp_path / "damaged.zip").write_bytes(damaged)
    assert "is damaged" in installation.run("restore", tmp_path / "damaged.zip", "--replace", fails=True)

    installation.run("restore", backup, "--replace")
    assert installation.query("SELECT count(*) FROM auth_group") == [(3,)]
    assert (installation.home / "secret-key").read_text() == secret
    assert (installation.home / "damaged-bankquality.sqlite3").exists()
