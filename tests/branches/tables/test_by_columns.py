"""Whatever is done to a whole column at once gives what is done cell by cell and row by row."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from branches.tables import body, delimited, limits
from branches.tables.delimited import read_delimited
from branches.tables.lines import Lines, cells_of
from branches.tables.names import fold, folded
from branches.tables.numerals import is_missing, read_column, read_numbers, scaled
from branches.tables.texts import whatever_digits
from infrastructure.messages import BadInput
from infrastructure.numerals import read_numeral
from tests.branches.tables.samples import read
from tests.branches.tables.untidy import CELLS, LABELS, everything, untidy_file


def random_cell(chance):
    digits = str(chance.randrange(10 ** chance.randint(1, 20)))
    at = chance.randint(1, len(digits))
    return chance.choice(
        [
            chance.choice(CELLS).strip(),
            "".join(chance.choices("0011223456789.., -", k=chance.randint(1, 9))).strip(),
            f"{chance.choice(['', '-'])}{digits[:at]}{chance.choice('.,')}{digits[at:]}",
            f"{int(digits):_}{chance.choice(['', ',05'])}".replace("_", chance.choice(" \xa0")),
            repr(chance.lognormvariate(0, 6)),
            str(2**53 + chance.randint(-3, 3)),
        ]
    )


@pytest.mark.parametrize("seed", range(20))
def test_a_column_of_numbers_is_read_as_each_of_its_cells_is(seed):
    chance = random.Random(seed)
    cells = [cell for _ in range(500) if len(cell := random_cell(chance)) <= 30]
    readings = [numeral.readings if (numeral := read_numeral(cell)) else {} for cell in cells]
    doubtful = [(at, each) for at, each in enumerate(readings) if len(set(each.values())) > 1]
    values = [next(iter(each.values())) if len(set(each.values())) == 1 else math.nan for each in readings]
    marks = {mark: [at for at, each in enumerate(readings) if list(each) == [mark]] for mark in ".,"}
    rows = read_delimited("sep=;\n" + "".join(f"a;{cell}\n" for cell in cells), lazily=True).rows
    assert isinstance(rows, Lines)
    for column in read_numbers(cells), read_column(rows, 1):
        assert list(map(repr, column.values.tolist())) == list(map(repr, values))
        assert list(column.doubtful.items()) == doubtful
        assert {mark: list(found) for mark, found in column.marks.items()} == marks
        assert column.bad == [at for at, cell in enumerate(cells) if not readings[at] and not is_missing(cell)]


@pytest.mark.parametrize("scale", [1e3, 1e6, 1e9, 0.01, 1e-15, 1e20, 2.5])
def test_scaling_moves_the_decimal_point(scale):
    chance = random.Random(1)
    values = [round(chance.uniform(-1, 1) * 10 ** chance.randint(-3, 18), chance.randint(0, 9)) for _ in range(3000)]
    exact = [float(Fraction(repr(value)) * Fraction(repr(scale))) for value in values]
    assert scaled(np.array(values), scale).tolist() == exact


def test_a_zero_character_does_not_end_a_number():
    assert read_numbers(["1\0", "2", 3.0]).bad == [0]


def opened(text, lazily):
    try:
        rows = read_delimited(text, lazily=lazily).rows
    except BadInput as error:
        return error.message
    return [cells_of(rows, column) for column in range(4)], list(rows)


@pytest.mark.parametrize("seed", range(10))
def test_lines_hold_the_cells_that_the_csv_module_finds(seed, monkeypatch):
    chance = random.Random(seed)
    for name, limit in ("MAX_ROWS", 5), ("MAX_COLUMNS", 4), ("MAX_CELLS", 9):
        monkeypatch.setattr(limits, name, limit)
    pieces = [*"aя1;;;;\n\n\n ,\t\xa0\u2003=", "\r\n", '"a;"', ';"a";', '"1"', '="0"'] * 3 + [
        *"\"'\r\x1a\x1c\x85\0",
        '""',
    ]
    for _ in range(300):
        text = chance.choice(["sep=;\n", "sep= \n", ""]) + "".join(chance.choices(pieces, k=chance.randint(0, 20)))
        assert opened(text, lazily=True) == opened(text, lazily=False), text


def test_an_edited_row_is_seen_in_its_columns():
    rows = read_delimited("a;1\nb;2\n", lazily=True).rows
    rows[1:][0][1] = "7"
    assert (cells_of(rows, 1), read_column(rows, 1).values.tolist()) == (["1", "7"], [1, 7])


@pytest.mark.parametrize("seed", range(60))
def test_an_untidy_file_is_read_as_it_is_row_by_row(seed, monkeypatch):
    chance = random.Random(seed)
    content = untidy_file(chance)
    profile = chance.choice([{}, {}, {"skip": ["відділення 51", "B-150", "315"], "keep": ["Разом"]}])
    quickly = read(content, **profile)
    monkeypatch.setattr(delimited, "_as_lines", lambda text, delimiter: None)
    monkeypatch.setattr(body._RowFilter, "ordinary", lambda self, rows, *labels: np.zeros(len(rows), bool))
    assert everything(quickly) == everything(read(content, **profile))


@pytest.mark.parametrize("seed", range(10))
def test_labels_are_folded_and_tested_together_as_they_are_alone(seed):
    chance = random.Random(seed)
    pieces = [*LABELS, *"acocі я19\u0301\u0306\ud800ßΣ", "\0" * (seed == 0)]
    texts = ["".join(chance.choices(pieces, k=chance.randint(0, 3))) for _ in range(500)]
    assert folded(texts) == [fold(text) for text in texts]
    for test in body.total_in, body.AREA.search:
        assert whatever_digits(test, texts).tolist() == [bool(test(text)) for text in texts]


def test_a_row_of_escaped_blanks_is_blank():
    reading = read('branch,staff\nA,5\n="",=""\nB,7\n')
    assert (reading.frame["code"].tolist(), [line.kind for line in reading.skipped]) == (["A", "B"], ["blank"])
