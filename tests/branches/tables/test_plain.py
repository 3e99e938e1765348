"""What the reader knows of totals, labels and titles must never harm a plain table."""

import csv
import html
import io
import random

import pytest

from branches.catalogue import CATALOGUE, FigureSpec
from tests.branches.tables.samples import cells, read, workbook

NAMES = [
    *("Київська область", "Львівська область", "Одеська дирекція", "Південь", "Україна", "Разом-1", "Середнє Село"),
    *("Total Bank", "Summit", "All Saints", "NA", "None", "1", "2", "007", "Q1", "2025", "May", "A", "X", "Kyiv"),
    *(
        "Branch",
        "Bank",
        "Region",
        "Plan",
        "Директорська",
        "Кам'янець, центр",
        'АТ "Банк"',
        "№ 5",
        "# 12",
        "Total Plaza",
    ),
]
NUMBERS = [("", "."), ("", ","), (" ", ","), ("\xa0", ","), (",", "."), (".", ","), ("'", ".")]
SUBJECTS = {
    subject: [spec.code for spec in CATALOGUE if spec.subject == subject] for subject in ("branch", "bank", "region")
}


def random_table(chance):
    subject = chance.choice(list(SUBJECTS))
    figures = chance.sample(SUBJECTS[subject], chance.randint(1, 4))
    names = chance.sample(NAMES, chance.choice([2, 3, 5, 12]))
    kinds = [
        lambda: chance.randint(0, 6),
        lambda: chance.randint(1, 3000),
        lambda: round(chance.lognormvariate(9, 2), 2),
        lambda: round(chance.uniform(-9, 9), 3),
        lambda: chance.choice([0, 1.5e-07, 2.5e20, 123456789012]),
    ]
    draws = [chance.choice(kinds) for _ in figures]
    rows = [[draw() for draw in draws] for _ in names]
    odd = [[0] * len(figures), [None] * len(figures), rows[0], list(range(2, len(figures) + 2))]
    if chance.random() < 0.5:
        at = chance.randrange(len(rows))
        rows[at] = chance.choice(odd[:-1] if names[at] in ("A", "1") else odd)  # "A, 2, 3" numbers the columns
    if chance.random() < 0.5:
        return [subject, *figures], [[name, *row] for name, row in zip(names, rows, strict=True)]
    coded = [[str(at), name, *row] for at, (name, row) in enumerate(zip(names, rows, strict=True), 1)]
    return [subject, "name", *figures], coded


def saved(rows, chance):
    form, (group, mark) = (
        chance.choice([",", ";", "\t", "html", "xlsx"] if chance.random() < 0.1 else ",;\t"),
        chance.choice(NUMBERS),
    )
    blank = chance.choice(["-", "…", "н/д", "#N/A", "?"])
    rows = [[blank if cell is None else cell for cell in row] for row in rows]
    if form == "xlsx":
        return workbook(rows)
    if form == "," and group == ".":
        group = ""  # there, a lone 1.234 is a fraction
    marks = str.maketrans({",": group, ".": mark})
    rows = [[cell if isinstance(cell, str) else f"{cell:,}".translate(marks) for cell in row] for row in rows]
    if form == "html":
        lines = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
        return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>".encode()
    output = io.StringIO()
    csv.writer(output, delimiter=form, lineterminator=chance.choice(["\n", "\r\n", "\r"])).writerows(rows)
    return output.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1251"]))


@pytest.mark.parametrize("seed", range(150))
def test_a_plain_table_is_read_back_exactly_or_asked_about(seed):
    chance = random.Random(seed)
    header, rows = random_table(chance)
    reading = read(saved([header, *rows], chance))
    assert {question.topic for question in reading.questions} <= {"decimal", "encoding"}
    assert len(reading.frame) == len(rows)
    if not reading.questions:
        assert cells(reading, "code", *header[1:]) == rows


@pytest.mark.parametrize(
    "content",
    [
        "branch,staff,profit\nKyiv,5,70\nTotal Bank,50,900\nLviv,4,30",
        "branch,staff,profit\nKyiv,5,70\nTotal Bank,5,70\nLviv,4,30",
        "branch,staff,profit\nKyiv,5,70\nLviv,4,30\nРазом-1,9,100",
        "branch,name,staff,profit\n1,Kyiv,5,70\n2,Lviv,4,30\n3,Total Plaza,9,100",
        "branch,name,staff,profit,complaints,specialists\n1,Kyiv,2,3,4,5\n2,Lviv,4,30,1,1",
        "branch,staff,profit\n# 11,5,70\n# 12,4,30",
        "branch,staff,profit\nNA,-,-\nLviv,4,30",
        "branch,staff,profit\nKyiv,5,70\nOdesa,,\nLviv,4,30",
    ],
)
def test_no_branch_is_taken_for_a_total_a_label_or_a_header(content):
    assert cells(read(content), "code") == [line.split(",")[:1] for line in content.splitlines()[1:]]


@pytest.mark.parametrize("total", ["Kyiv Total,,9,100", "Усього відділень,,12,500", ",,9,100"])
def test_a_total_needs_no_period(total):
    reading = read(f"branch,period,staff,profit\nA,2025Q1,5,70\nB,2025Q1,4,30\n{total}\n")
    assert cells(reading, "code", "period") == [["A", "2025-Q1"], ["B", "2025-Q1"]]


def test_a_figure_may_be_called_branches():
    reading = read("code,branches\nA,40\nB,7\n", catalogue=[FigureSpec("branches", "Branches", "Відділення")])
    assert cells(reading, "code", "branches") == [["A", 40], ["B", 7]]
