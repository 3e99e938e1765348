from datetime import date

import pytest

from branches.periods import Period
from infrastructure.messages import BadInput


@pytest.mark.parametrize(
    ("code", "start", "end", "days", "previous"),
    [
        ("2024-Q1", date(2024, 1, 1), date(2024, 3, 31), 91, "2023-Q4"),
        ("2025-Q1", date(2025, 1, 1), date(2025, 3, 31), 90, "2024-Q4"),
        ("2025-Q3", date(2025, 7, 1), date(2025, 9, 30), 92, "2025-Q2"),
        ("2025-H1", date(2025, 1, 1), date(2025, 6, 30), 181, "2024-H2"),
        ("2025-H2", date(2025, 7, 1), date(2025, 12, 31), 184, "2025-H1"),
        ("2024", date(2024, 1, 1), date(2024, 12, 31), 366, "2023"),
    ],
)
def test_calendar(code, start, end, days, previous):
    period = Period.parse(code)
    assert (str(period), period.start, period.end, period.days) == (code, start, end, days)
    assert str(period.previous) == previous
    assert Period.containing(start, period.kind) == Period.containing(end, period.kind) == period


def test_parts_and_wholes():
    assert list(map(str, Period.parse("2025-H2").quarters)) == ["2025-Q3", "2025-Q4"]
    assert list(map(str, Period.parse("2025-Q3").enclosing)) == ["2025-H2", "2025"]
    assert Period.parse("2025").enclosing == []


@pytest.mark.parametrize("code", ["", "2025-Q5", "2025-H3", "25-Q1", "2025-Q1\n", "0000"])
def test_other_text_is_refused(code):
    with pytest.raises(BadInput, match="is not a period"):
        Period.parse(code)
