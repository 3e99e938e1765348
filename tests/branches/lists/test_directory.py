import random
from datetime import date

import pytest
from django.contrib.auth.models import User

from branches import history, uploads
from branches.attributes import latest_values, values_in
from branches.closing import close_period
from branches.lists.directory import plan_directory
from branches.models import Attribute, Branch, Region, Upload
from branches.periods import Period
from branches.tables.export import Sheet, to_csv, to_xlsx
from infrastructure.wording import say

HEADER = ["№ з/п", "Код відділення", "Назва відділення", "Область", "Дата відкриття", "Дата закриття", "Формат"]
HEADER += ["Телефон", "ПІБ керівника", "E-mail керівника"]
ROWS = [
    [1, "001", "Львів", "Львівська", date(2009, 3, 4), None, "Флагман", "032 111", "Коваль О.", "Koval@bank.example"],
    [2, "002", "Стрий", "львівська", "05.11.2015", "—", "Міні", "032 222", "Коваль О.", "koval@bank.example"],
    [3, "003", "Одеса", "Одеська", None, None, "флагман", "048 333", None, "вакансія"],
    [4, "004", "Арциз", "Одеська", "01.02.2012", "30.06.2024", "Міні", "048 444", "Ткач М.", "tkach@bank.example"],
]
BOOK = to_xlsx([Sheet("Мережа", HEADER, ROWS, title="Довідник відділень станом на 01.10.2025")])
Q1, Q2 = Period.parse("2025-Q1"), Period.parse("2025-Q2")


@pytest.fixture
def directory(importing):
    return importing("/admin/branches/branch/import/")


def stored():
    fields = ("code", "name", "region__name", "opened_on", "closed_on", "manager_email")
    return list(Branch.objects.order_by("code").values_list(*fields))


def test_a_ukrainian_directory_is_previewed_and_stored(directory):
    assert directory.problems(BOOK) == [
        "sheet “Мережа”, row 6, column J: “вакансія” is not one email address in Latin letters. It is not read."
    ]
    assert (stored(), Region.objects.count(), Attribute.objects.count()) == ([], 0, 0)
    directory.send(apply="")
    assert stored() == [
        ("001", "Львів", "Львівська", date(2009, 3, 4), None, "koval@bank.example"),
        ("002", "Стрий", "Львівська", date(2015, 11, 5), None, "koval@bank.example"),
        ("003", "Одеса", "Одеська", None, None, ""),
        ("004", "Арциз", "Одеська", date(2012, 2, 1), date(2024, 6, 30), "tkach@bank.example"),
    ]
    assert values_in("формат", [Q1])["2025-Q1"] == {"001": "Флагман", "002": "Міні", "003": "Флагман", "004": "Міні"}
    assert "stored already" in directory.preview(BOOK).text


def test_the_analyst_chooses_the_attributes_and_sees_them_before_they_are_stored(directory):
    directory.preview(BOOK)
    assert "Nothing was stored" in directory.send(apply="", attributes=["Телефон"]).text
    assert stored() == []
    directory.send(apply="")
    assert latest_values()["003"] == {"телефон": "048 333"}


@pytest.mark.parametrize("language", ["en", "uk"])
def test_the_template_holds_the_network_and_reads_back_unchanged(directory, language):
    directory.apply(BOOK)
    template = directory.client.get(f"{directory.address}?template", headers={"accept-language": language}).content
    plan = directory.preview(template).context["plan"]
    (columns,) = plan.found.columns.values()
    assert (len(plan.entries), plan.changed, all(plan.meaning(column.key) for column in columns)) == (4, [], True)


def test_a_change_holds_from_the_chosen_quarter_and_never_in_a_closed_one(directory, work):
    directory.apply(BOOK)
    uploads.receive(content=b"branch,period,staff\n002,2025-Q1,5\n", name="a.csv", by=None, apply=True)
    work()
    close_period(period=Q1, by=None)
    directory.preview("Код;Область;Формат;Назва\n002;Одеська;Флагман;\n005;Волинська;Міні;Луцьк\n")
    assert "which is closed" in directory.send(since="2025-Q1").text
    directory.send(since="2025-Q2")
    directory.send(apply="")
    regions, formats = history.regions_in([Q1, Q2]), values_in("формат", [Q1, Q2])
    assert [
        (regions[period][code], formats[period][code]) for code in ("002", "005") for period in sorted(regions)
    ] == [
        ("Львівська", "Міні"),
        ("Одеська", "Флагман"),
        *[("Волинська", "Міні")] * 2,
    ]
    assert stored()[1][:4] == ("002", "Стрий", "Одеська", date(2015, 11, 5))


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ("5,A,soon,", "row 2, column C: “soon” is not a date."),
        ("5,A,3/4/2020,", "row 2, column C: “3/4/2020” may have its day or its month first."),
        ("5,A,01.02.2020,01.01.2020", "row 2, column D: A branch cannot close before it opens."),
        ("001,Львів,,01.01.2001", "row 2, column D: A branch cannot close before it opens."),
        ("5,A,,\n5,B,,", "row 3, column A: The same branch is in row 2."),
        ("1,A,,", "row 2, column A: “1” looks like “001” with its leading zeros changed."),
        (",A,01.02.2020,", "row 2, column A: The row has no code."),
    ],
)
def test_a_problem_is_named_at_its_place_and_nothing_is_stored(directory, rows, problem):
    directory.apply(BOOK)
    before = stored()
    (found,) = directory.problems(f"code,name,opened,closed\n{rows}\n")
    assert found.startswith(problem)
    directory.send(apply="")
    assert stored() == before


def test_one_date_settles_the_order_of_day_and_month(directory):
    directory.apply("branch,opened,contact\nA,3/4/2020,a@bank.example\nB,12/31/2019,\n")
    assert stored() == [
        ("A", "A", None, date(2020, 3, 4), None, "a@bank.example"),
        ("B", "B", None, date(2019, 12, 31), None, ""),
    ]


@pytest.mark.django_db
def test_the_order_of_columns_and_rows_and_the_kind_of_file_change_nothing():
    def read(content):
        entries = plan_directory(content).entries
        return sorted(sorted((key, str(value).lower()) for key, value in each.after.items()) for each in entries)

    expected, chance = read(BOOK), random.Random(15)
    for _ in range(20):
        order = chance.sample(range(len(HEADER)), len(HEADER))
        header, *rows = ([row[at] for at in order] for row in [HEADER, *chance.sample(ROWS, len(ROWS))])
        assert read(to_csv(header, rows, decimal_comma=chance.random() < 0.5)) == expected


@pytest.mark.parametrize("header", [HEADER, ["№ з/п", "Код", "Назва", *HEADER[3:]]])
@pytest.mark.parametrize("area", [False, True])
def test_a_directory_among_the_figures_is_recognised(directory, work, header, area):
    rows = [[*row[:7], 80 + row[0] if area else "так", *row[8:]] for row in ROWS]
    content = to_xlsx([Sheet("Мережа", [*header[:7], "Площа", *header[8:]], rows)])
    upload = uploads.receive(content=content, name="мережа.xlsx", by=None, apply=True, create_branches=True)
    work()
    upload.refresh_from_db()
    assert (upload.subject, upload.applied_at) == ("branch", None)
    assert area or "This is a branch directory" in say(upload.error)
    assert "Import it as the directory" in directory.client.get(f"/admin/branches/upload/{upload.pk}/change/").text

    page = directory.client.post(f"{directory.address}from-upload/{upload.pk}/", follow=True)
    assert len(page.context["plan"].changed) == 4
    assert not Upload.objects.exists()


def test_a_report_with_its_own_headers_is_no_directory(directory, work):
    content = "Код відділення;Область;Квартал;Картки;Іпотека\n001;Львівська;2025-Q1;5;7\n".encode()
    upload = uploads.receive(content=content, name="звіт.csv", by=None)
    work()
    assert "as the directory" not in directory.client.get(f"/admin/branches/upload/{upload.pk}/change/").text
    assert Upload.objects.get().subject == "branch"


def test_the_managers_of_open_branches_are_invited_once(directory, work, mailoutbox, make_user):
    directory.apply(BOOK)
    make_user("manager", "former", branches=[Branch.objects.get(code="002")])
    client, address = directory.client, "/admin/auth/user/managers/"
    page = client.get(address)
    assert "“Стрий” is also seen by former." in page.text
    client.post(address, {"apply": "", "digest": page.context["plan"].digest})
    work()
    assert [letter.to for letter in mailoutbox] == [["koval@bank.example"]]
    manager = User.objects.get(username="koval@bank.example")
    assert (manager.first_name, [*map(str, Branch.objects.restrict(manager))]) == ("Коваль О.", ["Львів", "Стрий"])
    assert "has an account already" in client.get(address).text
