"""Saying how a file was understood."""

from itertools import chain

from branches.periods import Period, in_time
from branches.tables.dates import ends_in_month
from branches.tables.headers import parse_header
from branches.tables.profiles import Shape
from branches.tables.reading import Reading
from branches.tables.running import is_running
from branches.tables.sheet import SheetReading
from infrastructure.messages import Message


def layout_names() -> dict[Shape, Message]:
    return {
        "wide": Message("a row per branch or bank, and a column per figure"),
        "long": Message("a row per figure"),
        "across": Message("branches or banks across the top"),
        "sheet_per_branch": Message("a sheet, a file or a block per branch"),
        "sheet_per_figure": Message("a sheet or a block per figure"),
    }


def understanding(sheets: list[SheetReading], reading: Reading) -> list[Message]:
    shapes = [layout_names()[shape] for shape in dict.fromkeys(sheet.table.shape for sheet in sheets)]
    said = [Message("The table has %(layout)s.", layout=shapes)]
    periods = sorted((Period.parse(code) for code in reading.frame["period"].unique() if code), key=in_time)
    if len(periods) == 1:
        said.append(Message("It is for %(period)s.", period=str(periods[0])))
    elif periods:
        first, last = (Message("%(period)s", period=str(each)) for each in (periods[0], periods[-1]))
        said.append(Message("It covers %(first)s to %(last)s.", first=first, last=last))
    if reading.said_cumulative or any(map(is_running, reading.figures)):
        said.append(Message("Its flows run from the start of the year, so each period’s is found by subtracting."))
    elif any(period.kind == "month" for period in periods):
        said.append(Message("Its months add up to quarters."))
    for role, sentence in (
        ("scenario", Message("A column tells plans from actuals.")),
        ("unit", Message("A column gives each row’s unit.")),
    ):
        said += [sentence] if any(sheet.having(role) for sheet in sheets) else []
    if any(sheet.table.grid.has_units and not sheet.having("unit") + sheet.having("currency") for sheet in sheets):
        said.append(Message("The units in the cells’ formats are applied."))
    return said


def advise(sheets: list[SheetReading], reading: Reading) -> None:
    """Name the layout of a table in which no figure was found, and say what would make it readable."""
    for sheet in sheets[:1]:
        table = sheet.table
        headers = [table.headers[column.index] for column in sheet.having("unknown") if column.numeric]
        if any(map(ends_in_month, chain(*headers))):
            message = Message(
                "The months across the top have no year. Write it beside each or, if it is the same for all, "
                "in the title."
            )
        elif table.shape != "wide":
            message = Message(
                "The table has %(layout)s, but none of its figures is known by its name.",
                layout=layout_names()[table.shape],
            )
        elif headers and all(not parse_header(" ".join(parts)).key for parts in headers):
            message = Message(
                "The columns are periods, and nothing names their figure. Name the sheet after it, or say which "
                "figure each column holds."
            )
        else:
            return
        reading.error(message, sheet.name)
