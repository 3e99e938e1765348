"""Text that no parser or database was meant for."""

import pytest
from django.contrib import admin
from django.urls import reverse

from bankquality import score
from branches.models import Branch, SavedProfile
from tests.installation import Installation

NESTED = {
    "arrays": "skip = " + "[" * 5000 + "]" * 5000,
    "tables": "dates = " + "{a = " * 5000 + "1" + "}" * 5000,
    "keys": "dates" + ".a" * 900 + " = 1",
    "json": '{"skip": ' + "[" * 5000 + "]" * 5000 + "}",
}


def test_a_search_goes_on_without_its_nul(client, make_user):
    Branch.objects.create(code="1", name="Central office")
    client.force_login(make_user("administrator"))
    searched = [model._meta for model, pages in admin.site._registry.items() if pages.search_fields]
    assert len(searched) > 4
    for meta in searched:
        address = reverse(f"admin:{meta.app_label}_{meta.model_name}_changelist")
        assert client.get(address, {"q": "a\0b"}).status_code == 200, address
    for address in ("/admin/branches/branch/", "/admin/ratings/compare/"):
        assert "Central office" in client.get(address, {"q": "Cen\0tral"}).text
    assert client.get("/admin/branches/branch/%00/change/").status_code == 400
    for address in ("/api/v1/branches/%00/", "/api/v1/results/dea/?branch=%00"):
        refusal = client.get(address)
        assert (refusal.status_code, refusal.json()["error"]["code"]) == (400, "invalid")


@pytest.mark.parametrize("kind", NESTED)
def test_a_deeply_nested_profile_is_refused_on_its_page(client, analyst, kind):
    client.force_login(analyst)
    page = client.post(reverse("admin:branches_savedprofile_add"), {"name": "Deep", "text": NESTED[kind]})
    assert "The profile is " in page.text
    assert not SavedProfile.objects.filter(name="Deep").exists()


@pytest.mark.parametrize("flag", ["--settings", "--profile"])
@pytest.mark.parametrize("kind", ["arrays", "tables", "keys"])
def test_score_refuses_a_deeply_nested_file(tmp_path, capsys, flag, kind):

    (tmp_path / "deep.toml").write_text(NESTED[kind])
    (tmp_path / "figures.csv").write_text("branch,staff\nA,1\n")
    assert score.main(["dea", str(tmp_path / "figures.csv"), flag, str(tmp_path / "deep.toml")]) == 1
    assert ("dates" if (kind, flag) == ("keys", "--profile") else "nested too deeply") in capsys.readouterr().err


@pytest.mark.processes
def test_ukrainian_is_written_where_the_code_page_lacks_it(tmp_path):
    installation = Installation(tmp_path, PYTHONIOENCODING="cp1252", BANKQUALITY_LANGUAGE="uk")
    installation.run("migrate")
    assert "Ефективність" in installation.run("recalculate", "2025-Q1")
