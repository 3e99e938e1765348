import pytest
from django.contrib.auth.models import User
from django.test import Client

from branches.models import Branch, Region
from infrastructure.models import Change
from infrastructure.wording import say

PASSWORD = "tram-lilac-42-window"


@pytest.fixture
def administrator(make_user, client):
    user = make_user("administrator")
    client.force_login(user)
    return user


@pytest.fixture
def west(db):
    region = Region.objects.create(code="W", name="West")
    Branch.objects.create(code="1", name="Lviv", region=region)
    Branch.objects.create(code="2", name="Odesa")
    return region


def edit(client, user, **fields):
    form = {"username": user.username, "email": user.email, "is_active": "on"} | fields
    return client.post(f"/admin/auth/user/{user.pk}/change/", form)


def test_a_new_manager_signs_in_and_sees_their_region(client, administrator, west):
    form = {"username": "west", "password1": PASSWORD, "password2": PASSWORD, "role": "manager", "regions": [west.pk]}
    assert client.post("/admin/auth/user/add/", form).url == "/admin/auth/user/"

    assert Client().post("/admin/login/", {"username": "west", "password": PASSWORD}).status_code == 302
    assert [branch.name for branch in Branch.objects.restrict(User.objects.get(username="west"))] == ["Lviv"]
    change = Change.objects.get()
    assert change.by == administrator
    assert say(change.message) == "Added. username: west, password, Role: Manager, Regions: West"
    assert "West" in client.get("/admin/auth/user/?role=manager").text


@pytest.mark.parametrize("both", [False, True])
def test_a_manager_needs_one_clear_scope(client, administrator, analyst, west, both):
    scope = {"whole_network": "on", "regions": [west.pk]} if both else {}
    assert "Choose" in edit(client, analyst, role="manager", **scope).context["errors"][0][0]
    assert analyst.groups.get().name == "analyst"


def test_role_and_scope_changes_are_logged(client, administrator, make_user, west):
    manager = make_user("manager", regions=[west])
    edit(client, manager, role="manager", branches=[Branch.objects.get(name="Odesa").pk])
    edit(client, manager, role="analyst", branches=[Branch.objects.get(name="Odesa").pk])
    assert [say(change.message) for change in Change.objects.order_by("pk")] == [
        "Changed. Regions: West → —, Branches: — → Odesa",
        "Changed. Role: Manager → Analyst",
    ]


def test_a_demoted_superuser_loses_every_right(client, administrator, west):
    first = User.objects.create_superuser("first")
    edit(client, first, role="manager", regions=[west.pk])
    assert not User.objects.get(pk=first.pk).has_perm("branches.add_upload")


@pytest.mark.parametrize("slip", [{"role": "analyst"}, {"role": "administrator", "is_active": ""}])
def test_an_administrator_cannot_lock_themselves_out(client, administrator, slip):
    assert "your own rights" in edit(client, administrator, **slip).text
    assert client.post(f"/admin/auth/user/{administrator.pk}/delete/", {"post": "yes"}).status_code == 403
    assert client.get("/admin/auth/user/").status_code == 200


def test_a_new_password_is_logged_without_its_value(client, administrator, analyst):
    form = {"password1": PASSWORD, "password2": PASSWORD, "usable_password": "true"}
    assert client.post(f"/admin/auth/user/{analyst.pk}/password/", form).status_code == 302
    assert say(Change.objects.get().message) == "Changed. password"


@pytest.mark.parametrize("role", ["analyst", "manager"])
def test_only_administrators_manage_users(client, make_user, role):
    user = make_user(role)
    client.force_login(user)
    assert client.get("/admin/auth/user/").status_code == 403
    assert edit(client, user, role="administrator").status_code == 403
