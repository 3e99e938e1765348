"""The whole installation as one ZIP file. Uploaded files are in the database, so there is little else to keep."""

import json
import sqlite3
import tempfile
import zipfile
import zlib
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from bankquality import exclusive, postgresql_tools
from branches.models import Bank, Branch, ReportingPeriod, Upload
from infrastructure.models import Pulse
from scoring import VERSION

ABOUT, DATABASE, SECRET = "backup.json", "database", "secret-key"


def back_up(path: Path) -> None:
    """A consistent copy, taken while everything runs. Only its owner can read the file."""
    if path.exists():
        raise CommandError(f"{path} exists. Choose another name.")
    if not (migrations := sorted(MigrationRecorder(connection).applied_migrations())):
        raise CommandError("The database is empty. Check BANKQUALITY_HOME or DATABASE_URL.")
    about = {"database": connection.vendor, "version": VERSION, "at": timezone.now().isoformat()}
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        dump, draft = Path(folder, DATABASE), Path(folder, "draft.zip")
        if connection.vendor == "sqlite":
            _copy_sqlite(connection.settings_dict["NAME"], dump)
        else:
            postgresql_tools.dump(dump)
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(ABOUT, json.dumps(about | {"migrations": migrations}))
            archive.write(dump, DATABASE)
            if (settings.HOME / SECRET).exists():
                archive.write(settings.HOME / SECRET, SECRET)
        draft.chmod(0o600)
        draft.replace(path)


def migrate_with_backup() -> None:
    """Bring the database up to this version. What an earlier one stored is first copied, so that it can go back."""
    executor = MigrationExecutor(connection)
    applied, path = set(executor.loader.applied_migrations), settings.HOME / "backups" / dated_name("before-upgrade")
    if upgrading := bool(applied and executor.migration_plan(executor.loader.graph.leaf_nodes())):
        print(f"Before the database is upgraded, it is copied to {path}", flush=True)
        try:
            path.parent.mkdir(mode=0o700, exist_ok=True)
            back_up(path)
        except (OSError, sqlite3.Error, CommandError) as error:
            raise CommandError(
                f"The backup failed, so the database was not upgraded. {str(error).rstrip('.')}.\n"
                "Mend that, or take a backup in another way and run “bankquality migrate”."
            ) from None
    try:
        call_command("migrate", verbosity=0)
    except DatabaseError:
        # A service that starts again and again must not fill the disk with copies of the same data.
        if upgrading and set(MigrationRecorder(connection).applied_migrations()) == applied:
            path.unlink()
        raise


def dated_name(start: str) -> str:
    return f"{start}-{timezone.localtime():%Y-%m-%d-%H%M%S}.zip"


def restore(path: Path, *, replace: bool, migrate: bool = True) -> None:
    """Put the backup in the database's place: all of it or, if anything fails, none."""
    with exclusive.sole_use(), tempfile.TemporaryDirectory(dir=settings.HOME) as name:
        folder = Path(name)
        _unpack(path, folder)
        if not replace and _holds_data():
            raise CommandError("This installation holds data. Add --replace to overwrite it with the backup.")
        exclusive.ensure_workers_stopped()
        connection.close()
        if connection.vendor == "sqlite":
            _restore_sqlite(folder / DATABASE, Path(connection.settings_dict["NAME"]))
        else:
            postgresql_tools.load(folder / DATABASE)
        if (folder / SECRET).exists():
            (folder / SECRET).chmod(0o600)
            (folder / SECRET).replace(settings.HOME / SECRET)
        if migrate:
            call_command("migrate", verbosity=0)
        Pulse.objects.all().delete()


def _unpack(path: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            about = json.loads(archive.read(ABOUT))
            archive.extractall(folder, {DATABASE} | ({SECRET} & set(archive.namelist())))
            vendor, migrations = about["database"], set(map(tuple, about["migrations"]))
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError):
        raise CommandError(f"{path} is damaged, or is not a backup of bankquality. Nothing was changed.") from None
    if vendor != connection.vendor:
        raise CommandError(f"The backup is of a {vendor} database, and this installation uses {connection.vendor}.")
    if migrations - set(MigrationLoader(None).disk_migrations):
        raise CommandError(f"The backup is from a later version, {about['version']}. Upgrade, then restore.")


def _holds_data() -> bool:
    try:
        tables = connection.introspection.table_names()
        kinds = (User, Branch, Bank, ReportingPeriod, Upload)
        return any(kind._meta.db_table in tables and kind._default_manager.exists() for kind in kinds)
    except DatabaseError as error:
        raise CommandError(f"The database cannot be read ({error}). If it is damaged, add --replace.") from None


def _copy_sqlite(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source, timeout=60)) as origin, closing(sqlite3.connect(target)) as copy:
        origin.backup(copy)


def _restore_sqlite(dump: Path, target: Path) -> None:
    try:
        _copy_sqlite(dump, target)
    except sqlite3.DatabaseError as error:
        if not error.sqlite_errorname.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
            raise CommandError(f"The backup could not be restored: {error}.") from None
        for damaged in list(target.parent.glob(f"{target.name}*")):
            damaged.replace(damaged.with_name(f"damaged-{damaged.name}"))
        _copy_sqlite(dump, target)
