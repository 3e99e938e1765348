import json

import pytest

from branches.tables.export import Sheet, to_csv, to_xlsx
from surveys.campaigns.responses import Answer, exclude_response, submit_answer
from surveys.campaigns.setup import create_campaign
from surveys.campaigns.sheets import answers_sheet, import_paper_answers, import_people
from surveys.models import Invitation, Response
from tests.surveys.samples import EXPECTED, PERCEIVED, PERIOD, answer

TYPED = "з1 >> з2 > з3 >= з4 > з5 > з6 > з7 > з8"


def problems(table):
    return [(problem.row, problem.column) for problem in table.found.errors]


def test_experts_are_read_from_a_list_as_a_bank_keeps_it(campaign, branch):
    content = (
        "Список експертів\n\nПІБ;E-mail;Відділення;Вага;Мова\n"
        "Експерт Перший;a@bank.example;львів, центр;1,5;українська\nЕксперт Другий;;007;;\n"
    ).encode("cp1251")
    assert [import_people(campaign=campaign, content=content).added for _ in range(2)] == [2, 0]
    assert list(Invitation.objects.order_by("pk").values_list("name", "email", "branch", "weight", "language")) == [
        ("Експерт Перший", "a@bank.example", branch.pk, 1.5, "uk"),
        ("Експерт Другий", "", branch.pk, 1, ""),
    ]


def test_names_in_parts_and_addresses_pasted_from_a_mail_program(campaign):
    content = (
        "Прізвище;Ім'я;По батькові;Ел. адреса;Ваговий коефіцієнт;Мова\n"
        "Перший;Експерт;Синтетичний;Експерт <a@bank.example>;1,125;укр.\nДругий;;;mailto:b@bank.example;1,25;англ.\n"
    )
    assert import_people(campaign=campaign, content=content.encode()).added == 2
    assert list(Invitation.objects.order_by("pk").values_list("name", "email", "weight", "language")) == [
        ("Перший Експерт Синтетичний", "a@bank.example", 1.125, "uk"),
        ("Другий", "b@bank.example", 1.25, "en"),
    ]


@pytest.mark.parametrize(
    ("content", "weights"),
    [
        (b"name;weight\nA;1,500\nB;0,5\n", [1.5, 0.5]),
        (b"name;weight\nA;1,500\nB;0.5\n", [1500, 0.5]),
        (b"name,weight\nA,1.500\nB,2\n", [1.5, 2]),
        (to_xlsx([Sheet("people", ["name", "weight"], [["A", 1.125], ["B", 2]])]), [1.125, 2]),
        (to_xlsx([Sheet("people", ["name", "weight"], [["A", 1.125], ["B", "0,5"]])]), [1.125, 0.5]),
        (b"name;weight\nA;1,500\nB;2\n", []),
        (b"name;weight\nA;1.500\nB;2\n", []),
    ],
    ids=["comma column", "point column", "comma-separated", "workbook", "mixed workbook", "lone comma", "lone point"],
)
def test_a_weight_is_read_as_any_number_in_a_file(campaign, content, weights):
    table = import_people(campaign=campaign, content=content)
    assert list(Invitation.objects.order_by("pk").values_list("weight", flat=True)) == weights
    assert problems(table) == ([] if weights else [(2, "B")])


def test_every_bad_person_is_named_and_nobody_is_invited(campaign, branch):
    content = (
        "name,email,branch,weight\nA,a@bank.example,,\nB,nonsense,,\nC,c@bank.example,Львів центр,\n"
        "D,d@bank.example,,heavy\nE,A@bank.example,,\n"
    )
    table = import_people(campaign=campaign, content=content.encode())
    assert problems(table) == [(3, ""), (4, "C"), (5, "D"), (6, "")]
    assert "Is it Львів, центр?" in table.found.errors[1].message
    assert not Invitation.objects.exists()


def test_paper_answers_are_imported_once(campaign, branch):
    content = f"Номер анкети;Відділення;Очікуване;Сприйняте;Стать;Вік\n1;007;{TYPED};{PERCEIVED};жін.;41\n"
    content += f"2;007;{TYPED};{PERCEIVED};Чоловіча;22-25\n"
    assert [import_paper_answers(campaign=campaign, content=content.encode()).added for _ in range(2)] == [2, 0]
    assert list(Response.objects.order_by("pk").values_list("expected", "profile")) == [
        (EXPECTED, {"sex": "female", "age": "41-50"}),
        (EXPECTED, {"sex": "male", "age": "22-25"}),
    ]


@pytest.mark.parametrize(
    ("row", "column"),
    [
        (f"2,,,{EXPECTED},Z1 < Z2", "E"),
        (f"2,Nowhere,,{EXPECTED},{PERCEIVED}", "B"),
        (f"2,,2024-Q4,{EXPECTED},{PERCEIVED}", "C"),
        (f"1,,,{EXPECTED},{PERCEIVED}", "A"),
        (f",,,{EXPECTED},{PERCEIVED}", "A"),
    ],
)
def test_a_bad_cell_is_named_and_nothing_is_stored(campaign, row, column):
    content = f"respondent,branch,period,expected,perceived\n1,,1 кв. 2025,{EXPECTED},{PERCEIVED}\n{row}\n"
    assert problems(import_paper_answers(campaign=campaign, content=content.encode())) == [(3, column)]
    assert not Response.objects.exists()


@pytest.mark.parametrize("write", [lambda sheet: to_xlsx([sheet]), lambda sheet: to_csv(sheet.header, sheet.rows)])
def test_an_export_imports_elsewhere_and_doubles_nothing_at_home(invitation, write):
    campaign, original = invitation.campaign, answer(invitation, profile={"city": "=1+1", "age": "over 60"})
    spoilt, _ = submit_answer(campaign=campaign, answer=Answer(PERCEIVED, PERCEIVED))
    exclude_response(response=spoilt, reason="A test form")
    content = write(answers_sheet(campaign))
    home = import_paper_answers(campaign=campaign, content=content)
    assert (home.found.ok, len(home.found.rows), home.added) == (True, 2, 0)
    other = create_campaign(name="Other", period=PERIOD)
    assert import_paper_answers(campaign=other, content=content).added == 1
    copy = other.responses.get()
    for name in ("expected", "perceived", "profile", "weight", "branch"):
        assert getattr(copy, name) == getattr(original, name)


def test_an_export_scores_without_its_excluded_answers(invitation, installation, tmp_path):
    codes = [f"Z{number}" for number in range(1, 17)]
    campaign, path = invitation.campaign, tmp_path / "answers.xlsx"
    submit_answer(campaign=campaign, answer=Answer(" >> ".join(codes), " ≥ ".join(codes), branch=invitation.branch))
    exclude_response(response=answer(invitation), reason="A test form")
    path.write_bytes(to_xlsx([answers_sheet(campaign)]))
    (row,) = json.loads(installation.run("score", "quality", path, "--format", "json"))["results"]
    assert (row["branch"], row["respondents"], row["gap"]) == ("007", 1, pytest.approx(-0.251, abs=1e-3))
    assert f"{EXPECTED} / {PERCEIVED}" in list(answers_sheet(campaign).rows)[1]
