import pytest
from django.urls import reverse

from branches.models import Branch


@pytest.fixture
def branches(db):
    names = ["Київ Центральне", "Кам’янець (південь)", "Львів"]
    return Branch.objects.bulk_create(Branch(code=f"B{at}", name=name) for at, name in enumerate(names))


@pytest.mark.parametrize(
    ("text", "codes"),
    [("київ", ["B0"]), ("ЦЕНТР", ["B0"]), ("кам'янець", ["B1"]), ("(ПІВД", ["B1"]), ("b2", ["B2"]), (".", [])],
)
def test_lists_are_searched_in_any_case(client, analyst, branches, text, codes):
    client.force_login(analyst)
    found = client.get(reverse("admin:branches_branch_changelist"), {"q": text}).context["cl"].result_list

    assert [branch.code for branch in found] == codes


def test_so_are_the_api_and_a_figures_other_headers(client, analyst, branches):
    client.force_login(analyst)
    assert [each["code"] for each in client.get("/api/v1/branches/", {"name": "львів"}).json()["results"]] == ["B2"]

    page = client.get(reverse("admin:branches_figure_changelist"), {"q": "кросс-КОЭФ"})
    assert [figure.code for figure in page.context["cl"].result_list] == ["k3"]
