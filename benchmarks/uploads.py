"""Checking and applying a file of 25 figures on SQLite, as the portal does it, and reading the figures back."""

import os
import tempfile
import time
from pathlib import Path

from benchmarks.measure import measure
from benchmarks.reader import FIGURES, write_csv


def install(home):
    os.environ.update(BANKQUALITY_HOME=str(home), DATABASE_URL="", REDIS_URL="")
    os.environ["DJANGO_SETTINGS_MODULE"] = "bankquality.settings"
    import django
    from django.core.management import call_command

    django.setup()
    call_command("migrate", verbosity=0)


def uploading(path, count):
    install(path.with_suffix(".home"))
    from branches import uploads
    from branches.models import Report, Upload
    from infrastructure import jobs

    def call():
        start, processor = time.perf_counter(), time.process_time()
        upload = uploads.receive(content=path.read_bytes(), name=path.name, by=None, create_branches=True)
        jobs.perform(Upload, upload.pk)
        checked = time.perf_counter() - start
        uploads.apply(upload=upload, by=None)
        jobs.perform(Upload, upload.pk)
        assert Report.objects.in_force().count() == count
        return checked, time.process_time() - processor

    return call


def reading_back(path):
    install(path.with_suffix(".home"))
    from branches.figures import stored
    from branches.periods import Period

    periods = [Period(2021, "quarter").shifted(step) for step in range(18)]
    return lambda: len(stored(subject="branch", periods=periods, codes=FIGURES)[0])


def main():
    with tempfile.TemporaryDirectory() as folder:
        costs = {}
        for count in 10_000, 100_000:
            path = Path(folder) / f"{count}.csv"
            write_csv(path, count)
            costs[count] = cost = measure(uploading, path, count)
            checked, processor = cost.value
            print(
                f"{count:,} rows previewed and applied: {cost} (preview {checked:.1f} s; processor {processor:.1f} s)"
            )
        ratio = costs[100_000].seconds / costs[10_000].seconds
        print(f"  targets at 100,000: 30 s, 1,024 MB; {ratio:.1f} times the cost of 10,000 (target: at most 12)")
        cost = measure(reading_back, path)
        print(f"{cost.value:,} rows read back for a rating: {cost}")


if __name__ == "__main__":
    main()
