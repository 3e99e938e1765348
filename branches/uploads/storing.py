"""Writing a checked file, inside the job's one transaction."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from typing import Any

import numpy as np
import orjson
from django.contrib.auth.models import User
from django.contrib.contenttypes.models import ContentType
from django.db.models import Max
from django.utils import timezone
from numpy.typing import NDArray

from branches.closing import ensure_open
from branches.figures import affected_by
from branches.models import Amendment, Figure, Region, Report, ReportingPeriod, Upload
from branches.models.network import MODELS, keys_by_code
from branches.periods import Period
from branches.placements import Moves, first_affected, forget_regions, place_branches
from branches.signals import facts_changed
from branches.tables.places import Layout
from branches.tables.running import figures_of
from branches.uploads.checking import Check
from branches.uploads.matching import Network
from infrastructure.messages import Message
from infrastructure.models import Change
from infrastructure.models.bulk import BATCH, insert


def lock_uploads() -> None:
    """Block other transactions from applying or undoing uploads, by locking a row that always exists."""
    ContentType.objects.select_for_update(no_key=True).get(pk=ContentType.objects.get_for_model(Upload).pk)


def store(upload: Upload, found: Check) -> None:
    assert found.network
    assert found.comparison
    reading, periods, by = found.reading, found.periods, upload.applied_by
    for period in periods:
        ReportingPeriod.objects.holding(period)
    codes = figures_of(reading.figures)
    ensure_open(affected_by(reading.subject, periods, codes))
    for spec in found.new_figures:
        figure = Figure.from_spec(spec)
        figure.save()
        Change.record(figure, Message("Added by the upload “%(name)s”.", name=upload.name), by=by)
    fields = _amend_network(upload, reading.subject, found.network)
    moves = place_branches(found.network.placements, even_if_closed=found.network.added)
    _add_reports(upload, found, found.network)
    put_in_force(upload, periods, reading.places.layouts)
    counts = found.comparison.counts
    message = Message(
        "Applied the upload. New values: %(new)s. Changed values: %(changed)s. Changes to the network: %(network)s.",
        new=counts["new"],
        changed=counts["changed"],
        network=len(fields) + len(moves.keys() - found.network.added),
    )
    Change.record(upload, message, by=by)
    cause = Message("The upload “%(name)s” was applied.", name=upload.name)
    send_facts_changed(reading.subject, periods, codes, set(fields), by, cause=cause, moves=moves)


def put_in_force(upload: Upload, periods: list[Period], layouts: list[Layout]) -> None:
    # The order of applying decides which value holds, so it must not depend on the workers' clocks.
    last = Upload.objects.aggregate(last=Max("applied_at"))["last"]
    now = max(timezone.now(), last + timedelta(microseconds=1)) if last else timezone.now()
    Upload.objects.filter(pk=upload.pk).update(applied_at=now, layouts=layouts)
    _list_longer_periods(periods)


def send_facts_changed(
    subject: str,
    periods: list[Period],
    codes: list[str],
    amended: set[str],
    by: User | None,
    *,
    cause: Message | None = None,
    moves: Moves | None = None,
) -> None:
    """``amended`` has the fields of the network that changed, apart from the ``moves`` between regions."""
    send = partial(facts_changed.send, Upload, subject=subject, by=by, cause=cause or Message("Figures were changed."))
    send(periods=affected_by(subject, periods, codes), figures=codes)
    since = first_affected(moves) if moves else None
    if amended - {"name"} or (moves and not since):
        # A new branch or bank, a first region or an opening date affects every period.
        send(periods=None, figures=None)
    elif since:
        send(periods=None, since=since, figures=None)
    if "name" in amended:
        send(periods=None, figures=[])


def _amend_network(upload: Upload, subject: str, network: Network) -> list[str]:
    """The field of each amendment."""
    model = MODELS[subject]
    if subject == "branch":
        labels = [entry["label"] for entry in network.unknown if entry["subject"] == "region"]
        Region.objects.bulk_create([Region(code=label, name=label) for label in labels], BATCH)
    regions = dict(Region.objects.values_list("code", "pk"))

    def column(field: str, value: str) -> tuple[str, Any]:
        return ("region_id", regions.get(value)) if field == "region" else (field, value or None)

    keys = keys_by_code(subject)
    edits: dict[int, dict[str, Any]] = defaultdict(dict)
    fresh = []
    for code, details in network.added.items():
        fields = dict(column(*detail) for detail in details.items())
        if code in keys:  # withdrawn earlier: restore it without its old details
            blank = {"region_id": None, "opened_on": None, "closed_on": None} if subject == "branch" else {}
            edits[keys[code]] = blank | fields | {"withdrawn": False}
            if subject == "branch":
                forget_regions(keys[code])
        else:
            fresh.append(model(code=code, **fields))
    keys |= {row.code: row.pk for row in model.objects.bulk_create(fresh, BATCH)}
    added = network.added if subject != "region" else ()
    amendments = [(upload.pk, keys[code], "withdrawn", True, False) for code in added]
    for change in network.amended:
        if change["field"] == "region":
            continue
        (field, old), (_, new) = (column(change["field"], change[side]) for side in ("old", "new"))
        edits[keys[change["code"]]][field] = new
        amendments.append((upload.pk, keys[change["code"]], field, old, new))
    for key, fields in edits.items():
        model.objects.filter(pk=key).update(**fields)
    insert(Amendment, ["upload", "key", "field", "old", "new"], amendments)
    return [field for _, _, field, _, _ in amendments]


def _add_reports(upload: Upload, found: Check, network: Network) -> None:
    frame, names, subject = found.reading.frame, found.reading.figures, found.reading.subject
    keys, places = keys_by_code(subject), found.reading.places.sources
    given = _as_json(frame[names].to_numpy(float), names)
    rows = zip(network.codes.tolist(), frame["period"].tolist(), given, places, strict=True)
    reports = ((upload.pk, period, keys[code], text, sources) for code, period, text, sources in rows if text != b"{}")
    insert(Report, ["upload", "period", subject, "figures", "sources"], reports)


def _as_json(values: NDArray[np.float64], names: list[str]) -> Iterator[bytes]:
    """An object for each row, without its missing values."""
    for start in range(0, len(values), BATCH):
        block = values[start : start + BATCH]
        for row, gaps in zip(block.tolist(), np.isnan(block).sum(axis=1).tolist(), strict=True):
            pairs = zip(names, row, strict=True)
            yield orjson.dumps({name: value for name, value in pairs if value == value} if gaps else dict(pairs))


def _list_longer_periods(periods: list[Period]) -> None:
    """A half-year or a year is rated from the moment that all its quarters have figures, or the last of their months.

    So is the quarter that is left of one when the quarters before it are subtracted.
    """
    codes = {code for codes in Upload.objects.in_force().values_list("periods", flat=True) for code in codes}
    reported = set(map(Period.parse, codes))
    reported |= {Period.containing(each.end) for each in reported if each.kind == "month" and each.number % 3 == 0}
    for year in sorted({period.year for period in periods}):
        for whole in Period(year, "half", 1), Period(year):
            if whole in reported and whole.quarters[-2] in reported and whole.quarters[-1] not in reported:
                reported.add(ReportingPeriod.objects.of(whole.quarters[-1]).period)
    for longer in sorted({longer for period in periods for longer in period.enclosing if longer.months > 3}):
        if reported.issuperset(longer.quarters):
            ReportingPeriod.objects.of(longer)
