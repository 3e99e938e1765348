import pytest

from branches import uploads
from branches.figures import stored
from branches.periods import Period
from branches.signals import facts_changed

Q1, Q2 = Period.parse("2025-Q1"), Period.parse("2025-Q2")


def values(figure, period=Q1, subject="branch"):
    rows, _ = stored(subject=subject, periods=[period], codes=[figure])
    return dict(zip(rows[subject], rows[figure], strict=True))


def said(upload, severity="error"):
    return [str(problem["message"]) for problem in upload.problems if problem["severity"] == severity]


@pytest.fixture
def settle(db, monkeypatch):
    """Does a queued upload's job in this process, and leaves the ratings that it queues alone."""
    from infrastructure import jobs

    monkeypatch.setattr(jobs, "HEARTBEAT_SECONDS", 3600)

    def perform(upload):
        jobs.perform(type(upload), upload.pk)
        upload.refresh_from_db()
        return upload

    return perform


@pytest.fixture
def send(settle, analyst):
    """Uploads and applies a file for Q1, adding its branches, unless told otherwise."""

    def sent(content, **options):
        options = {"name": "report.csv", "period": Q1, "apply": True, "create_branches": True} | options
        content = content.encode() if isinstance(content, str) else content
        return settle(uploads.receive(content=content, by=analyst, **options))

    return sent


@pytest.fixture
def announced():
    heard = []

    def hear(subject, periods, figures, **kwargs):
        heard.append((subject, periods, figures))

    facts_changed.connect(hear)
    yield heard
    facts_changed.disconnect(hear)
