import pytest

from tests.branches.test_attributes import formats


@pytest.fixture
def kinds(api, rated):
    assert api.post("attributes/", {"name": "Format"}).data == {"code": "format", "name": "Format"}
    for code, value in zip("ABC", "fvv", strict=True):
        assert api.patch(f"branches/{code}/", {"attributes": {"format": value}}).data["attributes"] == {"format": value}


def test_values_hold_from_a_period_on(api, kinds):
    api.patch("branches/A/", {"attributes": {"format": "v"}, "effective_from": "2025-Q3"})
    api.patch("branches/B/", {"attributes": {"format": None}, "effective_from": "2025-Q4"})
    api.post("branches/", {"code": "D", "name": "Delta", "attributes": {"format": "f"}})
    assert [formats(code) for code in "ABD"] == ["ffvv", "vvv-", "ffff"]
    assert [row["attributes"].get("format") for row in api.get("branches/").data["results"]] == ["v", None, "v", "f"]
    assert [row["code"] for row in api.get("branches/?attribute=format:v").data["results"]] == ["A", "C"]


def test_results_are_in_groups_and_filtered_by_the_periods_values(api, kinds, work):
    assert api.post("methodologies/", {"method": "dea", "settings": {"peer_group": "format"}}).status_code == 201
    api.patch("branches/A/", {"attributes": {"format": "v"}, "effective_from": "2025-Q3"})
    work()
    for query in ("attribute=format:v", "peer_group=v"):
        rows = api.get(f"results/dea/?period=2025-Q1&{query}").data["results"]
        assert [(row["branch"], row["rank"]) for row in rows] == [("C", 1), ("B", 2)]
        assert (rows[1]["score"], rows[1]["technology_gap"]) == pytest.approx((0.625, 0.8))


def test_mistakes_are_refused_and_change_nothing(api, kinds):
    answers = [
        api.patch("branches/A/", {"name": "Other", "attributes": {"size": "big"}}),
        api.patch("branches/A/", {"attributes": {"format": ["v"]}}),
        api.patch("branches/A/", {"attributes": {}, "effective_from": "2025-Q3"}),
        api.post("attributes/", {"name": "Area", "code": "segment"}),
        api.patch("attributes/format/", {"code": "kind"}),
        api.post("methodologies/", {"method": "sales", "settings": {"peer_group": "size"}}),
        api.get("results/dea/?attribute=size:big"),
        api.get("branches/?attribute=format"),
    ]
    assert [answer.status_code for answer in answers] == [400] * len(answers)
    assert (api.get("branches/A/").data["name"], formats()) == ("Alpha", "ffff")
