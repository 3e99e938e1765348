"""Checking and applying a file of 25 figures on SQLite, beside the first release, and reading the figures back."""

import argparse
import os
import tempfile
import time
from pathlib import Path

from benchmarks.measure import measure
from benchmarks.reader import FIGURES, growth, write_csv
from benchmarks.release import COMMIT, first_release

ROOT = Path(__file__).parents[1]


def install(home):
    os.environ.update(BANKQUALITY_HOME=str(home), DATABASE_URL="", REDIS_URL="")
    os.environ["DJANGO_SETTINGS_MODULE"] = "bankquality.settings"
    import django
    from django.core.management import call_command

    django.setup()
    call_command("migrate", verbosity=0)


def uploading(root, home, path, count, suspects=True):
    """In the first release's names, which today's code also has."""
    install(home)
    from branches import jobs, signals, uploads
    from branches.models import Report, Upload

    assert Path(uploads.__file__).is_relative_to(root)
    if not suspects:
        signals.upload_checked.receivers.clear()

    def call():
        start, processor = time.perf_counter(), time.process_time()
        upload = uploads.receive(content=path.read_bytes(), name=path.name, by=None, create_branches=True)
        jobs.perform(Upload, upload.pk)
        checked = time.perf_counter() - start
        uploads.apply(upload=upload, by=None)
        jobs.perform(Upload, upload.pk)
        assert Report.objects.in_force().count() == count
        assert sorted(Upload.objects.get().figures) == sorted(FIGURES)
        return checked, time.process_time() - processor

    return call


def reading_back(home):
    install(home)
    from branches.figures import stored
    from branches.periods import Period

    periods = [Period(2021, "quarter").shifted(step) for step in range(18)]
    return lambda: len(stored(subject="branch", periods=periods, codes=FIGURES)[0])


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--steady", action="store_true", help="figures that vary by a tenth, so that few are suspects")
    steady = options.parse_args().steady
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def upload(title, home, count, root=ROOT, suspects=True):
            if not (path := folder / f"{count}.csv").exists():
                write_csv(path, count, steady)
            cost = measure(uploading, root, folder / home, path, count, suspects)
            checked, processor = cost.value
            print(f"{title}: {cost} (preview {checked:.1f} s; processor {processor:.1f} s)", flush=True)
            return cost

        with first_release() as root:
            release = upload(f"100,000 rows previewed and applied by {COMMIT}", "release", 100_000, root)
        small, large = upload("10,000 rows today", "small", 10_000), upload("100,000 rows today", "large", 100_000)
        print(f"  {release.seconds / large.seconds:.1f} times as fast as {COMMIT} (target: at least 3)")
        print(growth(small, large))
        bare = upload(f"the same with no search for suspects, as in {COMMIT}", "bare", 100_000, suspects=False)
        print(f"  {release.seconds / bare.seconds:.1f} times as fast as {COMMIT}")
        cost = measure(reading_back, folder / "large")
        print(f"{cost.value:,} rows read back for a rating: {cost}")


if __name__ == "__main__":
    main()
