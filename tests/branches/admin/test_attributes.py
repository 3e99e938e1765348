import pytest

from branches.attributes import define_attribute, latest_values, set_attributes
from branches.closing import close_period
from branches.history import regions_in
from branches.models import Attribute, Branch, Region
from infrastructure.models import Change
from infrastructure.wording import say
from tests.branches.test_attributes import Q1, Q3, formats

LIST = "/admin/branches/branch/"


@pytest.fixture
def field(client, analyst):
    """The name of the format's field. There are branches A and B."""
    client.force_login(analyst)
    Branch.objects.create(code="A", name="Alpha", region=Region.objects.create(code="W", name="West"))
    Branch.objects.create(code="B", name="Beta")
    return f"attribute_{define_attribute(name='Format', by=None).pk}"


def edit(client, code, **sent):
    branch = Branch.objects.get(code=code)
    return client.post(
        f"{LIST}{branch.pk}/change/", {"code": code, "name": branch.name, "region": branch.region_id or ""} | sent
    )


def test_the_form_dates_a_change_but_not_a_first_value(client, field):
    edit(client, "A", **{field: "v"}, effective_from="2025-Q3")
    assert (formats(), say(Change.objects.first().message)) == ("vvvv", "Changed. Format: — → v")
    close_period(period=Q1, by=None)
    assert "Q1 2025, which is closed" in edit(client, "A", **{field: "f"}, effective_from="2025-Q1").text
    edit(client, "A", **{field: "f"}, effective_from="2025-Q3")
    assert (formats(), say(Change.objects.first().message)) == ("vvff", "Changed. Format: v → f, from Q3 2025")
    assert "<strong>v</strong>, through Q2 2025" in client.get(f"{LIST}{Branch.objects.get(code='A').pk}/change/").text


def test_dating_an_attribute_does_not_date_the_region(client, field):
    set_attributes(values={code: {"format": "v"} for code in "AB"}, by=None)
    east = Region.objects.create(code="E", name="East")
    edit(client, "A", **{field: "v"}, region=east.pk, effective_from=Q3)
    edit(client, "A", **{field: "f"}, effective_from="always")
    edit(client, "B", **{field: "v"}, region=east.pk, effective_from=Q3)
    assert (regions_in([Q1])["2025-Q1"], formats()) == ({"A": "W", "B": "E"}, "ffff")


def test_a_new_branch_gets_its_values(client, field):
    client.post(f"{LIST}add/", {"code": "C", "name": "Gamma", field: " kiosk "})
    assert latest_values() == {"C": {"format": "kiosk"}}


def test_many_branches_are_set_at_once_and_the_list_filters_by_it(client, field):
    set_attributes(values={"A": {"format": "v"}}, by=None)
    assert [branch.code for branch in client.get(LIST, {field: "—"}).context["cl"].result_list] == ["B"]
    chosen = {"action": "set_attribute", "_selected_action": list(Branch.objects.values_list("pk", flat=True))}
    assert "Branches chosen: 2" in client.post(LIST, chosen | {"index": 0}).text
    said = {"attribute": Attribute.objects.get().pk, "value": "f", "effective_from": Q3}
    assert "Branches changed: 2" in client.post(LIST, chosen | said, follow=True).text
    assert (formats(), formats("B")) == ("vvff", "ffff")
    assert (
        client.get(LIST, {field: "f"}).context["cl"].result_count,
        client.get(LIST, {field: "v"}).context["cl"].result_count,
    ) == (2, 0)


def test_a_manager_reads_values_and_changes_none(client, field, make_user):
    set_attributes(values={"A": {"format": "village"}}, by=None)
    own = Branch.objects.get(code="A")
    client.force_login(make_user("manager", branches=[own]))
    assert "village" in client.get(f"{LIST}{own.pk}/change/").text
    said = {"attribute": Attribute.objects.get().pk, "value": "f", "effective_from": "always"}
    client.post(LIST, {"action": "set_attribute", "_selected_action": [own.pk], **said})
    assert latest_values() == {"A": {"format": "village"}}


def test_an_attribute_is_added_by_its_name_and_deleted_only_without_values(client, field):
    pages = "/admin/branches/attribute/"
    client.post(f"{pages}add/", {"name": "Town size"})
    assert "already an attribute" in client.post(f"{pages}add/", {"name": "town  SIZE"}).text
    assert "taken by the region" in client.post(f"{pages}add/", {"name": "Area", "code": "region"}).text
    delete = f"{pages}{Attribute.objects.get(code='town_size').pk}/delete/"
    set_attributes(values={"A": {"town_size": "big"}}, by=None)
    assert client.post(delete, {"post": "yes"}).status_code == 403
    set_attributes(values={"A": {"town_size": ""}}, by=None)
    client.post(delete, {"post": "yes"})
    assert Attribute.objects.get().code == "format"
