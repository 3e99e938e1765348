import pytest
from django.contrib.auth.models import User

from branches.accounts.roles import role_of
from branches.accounts.tokens import find_token, issue_token
from branches.models import Branch, ListFile, Region
from branches.tables.export import Sheet, to_xlsx
from infrastructure.models import Change
from infrastructure.wording import say


@pytest.fixture
def users(importing):
    west, south = (Region.objects.create(code=name, name=name) for name in ("Захід", "Південь"))
    for code, name, region in ("001", "Львів, центр", west), ("002", "Луцьк", west), ("003", "Одеса", south):
        Branch.objects.create(code=code, name=name, region=region)
    return importing("/admin/auth/user/import/")


def rights():
    return {
        user.username: (role_of(user), " ".join(sorted(Branch.objects.restrict(user).values_list("code", flat=True))))
        for user in User.objects.exclude(username="administrator")
    }


def test_a_ukrainian_workbook_is_previewed_stored_and_invited(users, work, mailoutbox):
    rows = [
        ["Коваль Олена", "Olena <O.Koval@bank.example>", "Керівник", "Львів, центр; 003", ""],
        ["Бондар Іван", "bondar@bank.example", "", "", "Захід"],
        ["Мельник Ігор", "melnyk@bank.example", "аналітик", "", ""],
        ["Ткач Марія", "tkach@bank.example", "керівник", "уся мережа", ""],
        ["Шевчук Петро", "shevchuk@bank.example", "керівник", "002", "Захід"],
        ["Шевчук Петро", "shevchuk@bank.example", "", "Одеса", "Південь"],
    ]
    sheet = Sheet("Люди", ["ПІБ", "E-mail", "Роль", "Відділення", "Область"], rows, title="Користувачі порталу")
    assert "001 Львів, центр, 003 Одеса" in users.preview(to_xlsx([sheet]), "люди.xlsx").text
    assert rights() == {}

    assert "Added: 5. Changed: 0." in users.send(apply="").text
    assert rights() == {
        "o.koval@bank.example": ("manager", "001 003"),
        "bondar@bank.example": ("manager", "001 002"),
        "melnyk@bank.example": ("analyst", "001 002 003"),
        "tkach@bank.example": ("manager", "001 002 003"),
        "shevchuk@bank.example": ("manager", "002 003"),
    }
    work()
    assert sorted(letter.to[0] for letter in mailoutbox) == sorted(rights())
    assert not ListFile.objects.exists()
    assert "stored already" in users.preview(to_xlsx([sheet])).text


def test_a_stored_user_is_changed_only_where_the_file_speaks(users, make_user, work, mailoutbox):
    user = make_user("manager", "lviv", branches=Branch.objects.filter(code="001"))
    User.objects.filter(pk=user.pk).update(first_name="Олена", last_name="Коваль")
    assert "was: 001" in users.preview("name,email,role,branch\nКоваль Олена,LVIV@bank.example,,002\n").text
    users.send(apply="")
    work()
    user.refresh_from_db()
    assert (rights(), user.last_name, mailoutbox) == ({"lviv": ("manager", "002")}, "Коваль", [])
    assert user.check_password("secret")
    assert say(Change.objects.get().message) == "Changed from a list. Sees: 001 Львів, центр → 002 Луцьк"


def test_a_list_can_switch_a_user_off(users, analyst):
    token = issue_token(user=analyst)
    users.apply("логін;активний\nAnalyst;ні\n")
    assert not User.objects.get(pk=analyst.pk).is_active
    users.apply("логін;активний\nanalyst;так\n")
    assert User.objects.get(pk=analyst.pk).is_active
    assert find_token(token) is None


def test_invitations_can_wait(users, work, mailoutbox):
    users.apply("email,role\na@bank.example,analyst\n", invite="")
    work()
    assert mailoutbox == []
    users.client.post("/admin/auth/user/", {"action": "invite", "_selected_action": [User.objects.latest("pk").pk]})
    work()
    assert [letter.to for letter in mailoutbox] == [["a@bank.example"]]


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("b@bank.example,boss,", "row 3, column B: “boss” is not one of: Administrator, Analyst, Manager."),
        ("b@bank.example,manager,Одесса", "row 3, column C: There is no branch “Одесса”. Is it Одеса?"),
        ("b@bаnk.example,analyst,", "row 3, column A: “b@bаnk.example” is not one email address in Latin letters."),
        ("b@bank.example,manager,", "row 3: Give the branches or regions that this manager sees, or “all”."),
        ("b@bank.example,,", "row 3: Give a role, or the branches that this manager sees."),
        (",analyst,", "row 3, column A: The row has neither an address nor a username."),
        ("A@bank.example,administrator,", "row 3, column A: Row 2 says something else of the same person."),
        ("administrator@bank.example,analyst,", "row 3: You cannot take away your own rights"),
    ],
)
def test_a_problem_is_named_at_its_place_and_nothing_is_stored(users, row, problem):
    (found,) = users.problems(f"email,role,branches\na@bank.example,analyst,\n{row}\n")
    assert found.startswith(problem)
    users.send(apply="")
    assert rights() == {}


def test_what_changed_after_the_preview_is_shown_again(users, make_user):
    users.preview("email,branch\nnew@bank.example,001\n")
    make_user("manager", "new", whole_network=True)
    assert "Nothing was stored" in users.send(apply="").text
    assert rights() == {"new": ("manager", "001 002 003")}


def test_a_name_stays_text(users):
    assert "<b>x" not in users.preview("name,email,role\n<b>x</b>,a@bank.example,analyst\n").text


@pytest.mark.parametrize("language", ["en", "uk"])
def test_every_column_of_the_template_is_read(users, language):
    template = users.client.get(f"{users.address}?template", headers={"accept-language": language}).content
    (columns,) = users.preview(template).context["plan"].found.columns.values()
    assert [column.key for column in columns] == ["email", "name", "role", "branches", "regions", "username", "active"]
