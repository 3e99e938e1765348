"""Time and memory of the PDFs: python -m benchmarks.documents [BRANCHES]. On the network of `benchmarks.portal`."""

import io
import os
import sys
import tempfile
import time

from benchmarks.measure import measure


def _django():
    import django

    django.setup()


def building(branches):
    from benchmarks.portal import build

    _django()
    return lambda: build(branches)


def making(kind):
    _django()
    from django.utils import translation

    from branches.models import ReportingPeriod
    from scoring.models import Recipient
    from scoring.reports.making import pdf

    def make():
        start = time.process_time()
        with translation.override("uk"):
            made = pdf(kind, Recipient(is_active=True), ReportingPeriod.objects.get(pk="2025-Q2"))
        return time.process_time() - start, made.content

    return make


if __name__ == "__main__":
    from pypdf import PdfReader

    count = int(sys.argv[1]) if sys.argv[1:] else 1000
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(
            BANKQUALITY_HOME=home, DATABASE_URL="", REDIS_URL="", DJANGO_SETTINGS_MODULE="bankquality.settings"
        )
        measure(building, count)
        print(f"{count:,} branches. Target: 1,000 scorecards in about 60 s and under 1 GB.")
        for kind in ("report", "scorecards"):
            cost = measure(making, kind)
            processor, content = cost.value
            pages = len(PdfReader(io.BytesIO(content)).pages)
            print(f"{kind:12}{pages:>6} pages, {len(content) / 1e6:.1f} MB: {processor:.1f} s of processor; {cost}")
