"""A whole period as one workbook."""

from collections.abc import Callable

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from branches.tables.export import Sheet, to_xlsx
from infrastructure.ui.blocks import Cells, Heading, Table
from scoring.methods.registry import METHODS
from scoring.models import Result
from scoring.portal.listing import Listing
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.selection import Selection
from scoring.portal.side_by_side import SideBySide


def workbook(ratings: PeriodRatings, selection: Selection | None = None) -> bytes:
    """A sheet for each method, then the further tables, who was left out, and where it all came from."""

    def listing(key: str, table: str = Result.RESULTS) -> Listing:
        return Listing(ratings, key, table, selection.results(key, table) if selection else None)

    tables = [listing(key).whole(ratings.say(METHODS[key].title)) for key in ratings.runs]
    standings = SideBySide.of(ratings, selection.subjects() if selection else ratings.visible("branch"))
    rows = list(standings.rows(standings.ranks.index.tolist(), for_file=True))
    further = [Table("standings", _("Side by side"), list(standings.headings().values()), rows)]
    further += [
        listing(key, name).whole(ratings.say(METHODS[key].title_of(name)))
        for key in ratings.runs
        for name in METHODS[key].shown_tables
    ]
    further.append(_left_out(ratings, listing))
    return to_xlsx(
        Sheet(
            table.title,
            [heading.title for heading in table.headings],
            table.values(),
            f"{table.title}, {ratings.period}" + (f" — {_('Draft')}" if ratings.drafts else ""),
            [heading.digits for heading in table.headings],
        )
        for table in [
            *tables,
            *(table for table in further if table.rows),
            _provenance(ratings, selection.words if selection else ""),
        ]
    )


def _left_out(ratings: PeriodRatings, listing: Callable[[str, str], Listing]) -> Table:
    rows: list[Cells] = []
    for key in ratings.runs:
        left_out = listing(key, Result.LEFT_OUT).whole("")
        rows += [
            [ratings.say(METHODS[key].title), name, code, reason] for name, code, *_region, reason in left_out.rows
        ]
    return Table(
        "left_out",
        _("Left out"),
        list(map(Heading, (_("Rating"), pgettext("of a branch or bank", "Name"), _("Code"), _("Reason")))),
        rows,
    )


def _provenance(ratings: PeriodRatings, chosen: str) -> Table:
    assert ratings.period is not None
    whole = _("This workbook")
    rows: list[Cells] = [
        [whole, _("Exported at"), timezone.localtime()],
        [whole, _("Exported by"), ratings.user.get_full_name() or ratings.user.username],
        [
            whole,
            _("Branches"),
            _("The whole network") if ratings.whole_network else _("Only those that this user sees"),
        ],
        *([[whole, _("Filter"), chosen]] if chosen else []),
        [whole, _("Period"), _("Closed") if ratings.period.closed_at else _("Open: its results may still change")],
    ]
    for key, method in ratings.methods.items():
        run = ratings.runs.get(key)
        facts: list[tuple[str, object]] = [] if run else [(_("Status"), _("Not rated"))]
        if staleness := ratings.staleness(key):
            facts.append((_("Warning"), staleness))
        if key in ratings.drafts:
            facts.append((_("Status"), _("Draft")))
        elif published := ratings.publications.get(key):
            facts.append((_("Published at"), timezone.localtime(published.at)))
            facts += [(_("Restated because"), ratings.say(reason)) for reason in published.reasons]
        if run and run.methodology:
            facts += [
                (pgettext("a calculation", "Run"), run.pk),
                (_("Calculated at"), timezone.localtime(run.finished_at)),
                (_("Cause"), run.get_trigger_display()),
                (_("Methodology version"), run.methodology.version),
                (_("Program version"), run.program_version),
                (_("Hash of the input (SHA-256)"), run.input_hash),
                *((_("Note"), note) for note in ratings.notes(key)),
            ]
            if ratings.user.has_perm("branches.view_upload"):
                facts += [
                    (_("Uploaded file"), name) for name in run.uploads.order_by("pk").values_list("name", flat=True)
                ]
        rows += [[ratings.say(method.title), *fact] for fact in facts]
    return Table("provenance", _("Provenance"), [Heading(_("Rating")), Heading(_("Item")), Heading(_("Value"))], rows)
