import math
import random

import pytest

from branches.tables.numerals import parse_number, read_numbers
from infrastructure.messages import BadInput
from tests.branches.tables.samples import cells, errors, read, text, workbook


def column(*texts, separator="\t", header="profit", **profile):
    rows = ([f"B{at}", f'"{cell}"'] for at, cell in enumerate(texts))
    return read(text([["code", f'"{header}"'], *rows], separator), **profile)


def values(reading):
    return [row[0] for row in cells(reading, reading.figures[0])]


@pytest.mark.parametrize(
    ("written", "value"),
    [
        *[(form, 1234.56) for form in ("1 234,56", "1\xa0234,56", "1\u202f234.56", "1,234.56", "1.234,56", "1’234.56")],
        *[(form, -500) for form in ("(500)", "−500", "– 500", "500-", "($500)", "-₴500", "(500) грн", "$-500")],
        *[(form, 1234) for form in ("1'234", "1 234 грн.", "UAH 1234", "€1234", "+1234", "1.234E+03", "１２３４")],
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("0,123", 0.123),
        ("1234,567", 1234.567),
        (",5", 0.5),
        ("12,5%", 0.125),
        ("7 %", 0.07),
        ("15*", 15),
        ("0", 0),
    ],
)
def test_numbers(written, value):
    assert values(column(written)) == [value]
    assert parse_number(written) == value


@pytest.mark.parametrize(
    "written", ["", "-", "—", "…", "...", "?", "н/д", "Н/Д", "н.д.", "#N/A", "#Н/Д", "n/a", "х", "NaN"]
)
def test_missing_is_never_zero(written):
    assert values(column("5", written)) == [5, None]


@pytest.mark.parametrize(
    "written",
    ["12 34", "1,23,4", "1.2.3", "5-7", "(5", "--5", "-(5)", "inf", "1e999", "1_000", "12²", "1 млн", "01.02.2025"],
)
def test_a_bad_cell_is_named_with_its_place(written):
    assert errors(column("5", written)) == [f"row 3, column B: “{written}” is not a number."]


def test_the_column_decides_what_a_comma_means():
    assert values(column("1,234", "5,5")) == [1.234, 5.5]
    assert values(column("1,234", "5.5")) == [1234, 5.5]
    assert values(column("1,234", "1,234,567")) == [1234, 1234567]
    assert values(column("1.234", "5,5", separator=",")) == [1234, 5.5]


def test_the_file_decides_when_the_column_cannot():
    assert cells(read("branch;profit;staff\nA;1,234;5,5\n"), "profit") == [[1.234]]
    assert cells(read("branch;profit;share\nA;1,234;0.25\n"), "profit") == [[1234]]
    assert values(column("1.234", separator=",")) == [1.234]


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_what_stays_ambiguous_is_asked(separator):
    reading = column("12", "1,234", separator=separator)
    [question] = reading.questions
    assert not reading.ok
    assert question.message.startswith("row 3, column B: “1,234” is ambiguous")
    for answer, value in (".", 1234), (",", 1.234):
        profile = reading.profile.answered(question, answer)
        assert values(column("12", "1,234", separator=separator, **profile.to_dict())) == [12, value]


def test_a_workbooks_own_numbers_are_never_ambiguous():
    assert values(read(workbook([["branch", "profit"], ["A", 1.234], ["B", "2 000,5"]]))) == [1.234, 2000.5]


def test_a_lost_digit_among_grouped_thousands_is_an_error():
    assert errors(column("1,234,567", "2,345,678", "3,45"))[0].startswith("row 4, column B: The rest of the column")


def test_mixed_currencies_are_an_error():
    assert "mixes currencies: UAH, USD" in errors(column("$5", "5 грн"))[0]


def test_a_number_that_excel_has_rounded_gets_a_warning():
    assert "may have rounded" in column("1.23457E+11").warnings[0].message


def test_percentages():
    assert values(column("15", "109", header="k1, %")) == [0.15, 1.09]
    assert values(column("15%", "2%", header="k1, %")) == [0.15, 0.02]
    assert [question.topic for question in column("0.15", header="k1, %").questions] == ["percent"]
    assert values(column("0.15", header="k1, %", percent="fraction")) == [0.15]
    assert values(column("0.15", header="k1, %", percent="points")) == [0.0015]


def test_a_flood_of_bad_cells_is_counted():
    found = errors(column("1", *["bad"] * 250))
    assert len(found) == 101
    assert "column B: More problems of the same kind: 150." in found


def test_any_number_in_any_convention_reads_back():
    chance = random.Random(1)
    for _ in range(3000):
        value = round(chance.uniform(-1, 1) * 10 ** chance.randint(0, 12), digits := chance.choice([0, 1, 2, 3, 5]))
        mark = chance.choice(".,")
        group = chance.choice(["", " ", "\xa0", "'", "," if mark == "." else "."])
        written = f"{abs(value):_.{digits}f}".replace(".", mark).replace("_", group)
        written = chance.choice(["-{}", "−{}", "({})", "{}-"]).format(written) if value < 0 else written
        assert parse_number(chance.choice(["{}", "{} грн", "${}"]).format(written), mark) == value, written


def test_noise_gives_a_number_or_a_clear_error_alike_alone_and_in_a_column():
    chance = random.Random(2)
    pieces = [*"0123456789" * 3, *".,.,  '-+()%eE$*−\xa0²٣_\n", "грн", "000", "inf", "н/д"]
    texts = ["".join(chance.choices(pieces, k=chance.randint(1, 8))).strip() for _ in range(20_000)]
    together = read_numbers(texts)
    together.settle(",")
    bad = set(together.bad)
    for at, written in enumerate(texts):
        try:
            value, refusal = parse_number(written, ","), ""
        except BadInput as error:
            value, refusal = None, error.message
        assert refusal.endswith("is not a number.") == (at in bad)
        assert (
            math.isnan(together.values[at]) if value is None else math.isfinite(value) and value == together.values[at]
        )
    assert 2000 < len(bad) < 18_000


def test_a_plain_column_reads_the_same_with_a_missing_cell_added():
    """The first is read in one piece, and the second cell by cell."""
    rng = random.Random(1)
    texts = ["", "7", "-12", "007", "1 234", "1\xa0234,5", "0,125", "1,234", "1.234", "12.5", "1\n2", "1 2", "1e3", "x"]
    for _ in range(2000):
        chosen = rng.choices(texts, k=rng.randint(1, 3))
        whole, each = read_numbers(chosen), read_numbers([*chosen, "н/д"])
        assert str(whole.values.tolist()) == str(each.values[:-1].tolist()), chosen
        assert (whole.doubtful, whole.marks, whole.bad) == (each.doubtful, each.marks, each.bad), chosen
