import pytest
from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import User
from django.forms import inlineformset_factory

from branches.models import Branch, Region
from infrastructure.models import Change
from infrastructure.ui import edits
from infrastructure.wording import say


@pytest.fixture
def region(client, analyst):
    client.force_login(analyst)
    return Region.objects.create(code="W", name="West")


def rename(client, region, name):
    assert client.post(f"/admin/branches/region/{region.pk}/change/", {"code": "W", "name": name}).status_code == 302


def test_an_edit_is_logged_with_old_and_new_values_as_text(client, analyst, region):
    rename(client, region, "West")
    rename(client, region, "<b>100%</b>")
    change = Change.objects.get()
    assert (change.by, say(change.message)) == (analyst, "Changed. name: West → <b>100%</b>")
    assert "West → &lt;b&gt;100%&lt;/b&gt;" in client.get("/admin/branches/change/").text


def test_a_deletion_is_logged(client, region):
    client.post(f"/admin/branches/region/{region.pk}/delete/", {"post": "yes"})
    change = Change.objects.get()
    assert (change.target_name, say(change.message)) == ("West", "Deleted.")


def test_history_shows_the_changes_of_one_row(client, region):
    rename(client, region, "Far West")
    client.post("/admin/branches/region/add/", {"code": "E", "name": "East"})
    page = client.get(f"/admin/branches/region/{region.pk}/history/", follow=True)
    assert [change.target_name for change in page.context["cl"].result_list] == ["Far West"]


def test_confidential_rows_are_logged_without_names_or_values(client, region, monkeypatch):
    monkeypatch.setattr(admin.site.get_model_admin(Region), "confidential", True)
    rename(client, region, "Far West")
    change = Change.objects.get()
    assert (change.target_name, say(change.message)) == (f"№ {region.pk}", "Changed. name")
    assert not LogEntry.objects.exists()


def test_rows_edited_within_a_page_are_logged(region):
    kept, gone = (Branch.objects.create(code=name, name=name, region=region) for name in "AB")
    rows = {"0-id": kept.pk, "0-name": "A2", "1-id": gone.pk, "1-name": "B", "1-DELETE": "on", "2-name": "C"}
    posted = {f"branches-{key}": value for key, value in (rows | {"TOTAL_FORMS": 4, "INITIAL_FORMS": 2}).items()}
    formset = inlineformset_factory(Region, Branch, fields=["name"])(posted, instance=region)
    formset.save()
    assert edits.of_formset(formset, confidential=False) == [
        "branch “A2” (name: A → A2)",
        "removed branch “B”",
        "added branch “C” (name: C)",
    ]


def test_nobody_edits_the_log_and_managers_do_not_read_it(client, region, make_user):
    rename(client, region, "Far West")
    pk = Change.objects.get().pk
    client.force_login(User.objects.create_superuser("first"))
    for action in ("add", f"{pk}/change", f"{pk}/delete"):
        assert client.post(f"/admin/branches/change/{action}/", {"post": "yes"}).status_code == 403
    client.force_login(make_user("manager", whole_network=True))
    assert client.get("/admin/branches/change/").status_code == 403
    assert client.get(f"/admin/branches/region/{region.pk}/history/").status_code == 403
