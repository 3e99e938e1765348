from random import Random

import pytest

from branches import uploads
from branches.attributes import define_attribute, latest_values, set_attributes, values_in
from branches.closing import close_period
from branches.history import regions_in
from branches.models import Attribute, AttributeValue, Branch, Region
from branches.periods import Period
from infrastructure.messages import BadInput

QUARTERS = Q1, Q2, Q3, Q4 = Period(2025).quarters


@pytest.fixture
def network(db):
    west = Region.objects.create(code="W", name="West")
    define_attribute(name="Format", by=None)
    return [Branch.objects.create(code=code, name=code, region=west) for code in "AB"]


def formats(code="A", periods=QUARTERS):
    found = values_in("format", periods)
    return "".join(found[str(period)].get(code, "-") for period in periods)


def give(value, since=None, code="A", **options):
    return set_attributes(values={code: {"format": value}}, effective_from=since, by=None, **options)


def test_a_period_has_the_value_of_its_last_day(network, heard):
    give("v")
    give("f", Q3)
    assert (formats(), formats(periods=[Period(2025, "half"), Period(2025)]), formats("B")) == ("vvff", "vf", "----")
    assert [each["since"] for each in heard] == [None, Q3]
    assert (give("f", Q4), len(heard)) == ({}, 2)
    give("", Q2)
    give("s", Q4)
    assert (formats(), latest_values()) == ("v--s", {"A": {"format": "s"}})
    give("f")
    assert formats() == "ffff"
    assert regions_in([Q1]) == {"2025-Q1": {"A": "W", "B": "W"}}


def test_any_series_of_edits_gives_what_a_list_of_quarters_would(network):
    rng, expected = Random(15), ["-"] * 4
    for _ in range(40):
        value, start = rng.choice("vfs-"), rng.choice([None, 0, 1, 2, 3])
        give(value.strip("-"), None if start is None else QUARTERS[start])
        expected[start:] = [value] * len(expected[start:])
        assert formats() == "".join(expected)


def test_a_first_value_may_hold_for_all_time_while_a_changed_one_is_dated(network):
    give("v")
    both = {code: {"format": "f"} for code in "AB"}
    set_attributes(values=both, effective_from=Q3, first_for_all_time=True, by=None)
    assert (formats(), formats("B")) == ("vvff", "ffff")


def test_a_dated_change_cannot_reach_a_closed_period(network):
    give("v")
    close_period(period=Q2, by=None)
    with pytest.raises(BadInput, match="“Format” of “A” in 2025-Q2, which is closed"):
        give("f", Q1)
    give("f", Q3)
    assert formats() == "vvff"


def test_spellings_do_not_split_a_group(network):
    give("Сільське відділення")
    give(" сільське  ВІДДІЛЕННЯ", code="B")
    assert set(AttributeValue.objects.values_list("value", flat=True)) == {"Сільське відділення"}
    set_attributes(values={code: {"format": "СІЛЬСЬКЕ відділення"} for code in "AB"}, by=None)
    assert set(AttributeValue.objects.values_list("value", flat=True)) == {"СІЛЬСЬКЕ відділення"}


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"A": {"size": "x"}}, "no such attributes: size"),
        ({"Z": {"format": "x"}}, "no such branches: Z"),
        ({"A": {"format": "v"}, "B": {"format": "x" * 201}}, "too long"),
    ],
)
def test_bad_values_are_refused_whole(network, values, cause):
    with pytest.raises(BadInput, match=cause):
        set_attributes(values=values, by=None)
    assert not AttributeValue.objects.exists()


def test_an_attribute_gets_a_code_that_means_nothing_else(network):
    names = ("Розмір міста", "FORMAT", "Segment", "Format?", "%")
    codes = [define_attribute(name=name, by=None).code for name in names]
    assert codes == ["розмір_міста", "format", "segment_2", "format_2", "attribute"]
    with pytest.raises(BadInput, match="cannot be the name"):
        define_attribute(name=" ", by=None)
    assert Attribute.objects.count() == 5


def test_undoing_an_upload_takes_its_values_back(network, send):
    give("v")
    upload = send("branch,period,staff\nA,2025-Q2,5\n")
    give("f", Q2, upload=upload)
    give("s", Q4)
    uploads.undo(upload=upload, by=None)
    assert formats() == "vvvs"
