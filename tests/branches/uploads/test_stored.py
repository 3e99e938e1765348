from branches.figures import stored
from branches.models import ReportingPeriod
from branches.periods import Period
from tests.branches.uploads.conftest import Q1, Q2, values

H1 = Period.parse("2025-H1")


def test_nothing_stored_gives_an_empty_table(db):
    rows, sources = stored(subject="bank", periods=[Q1, H1], codes=["equity"])
    assert (list(rows), len(rows), sources) == (["bank", "period", "equity"], 0, set())


def test_a_half_year_derives_from_whole_quarters_unless_uploaded(send):
    first = send("branch,staff,profit\nA,4,100\nB,2,10\n")
    assert not ReportingPeriod.objects.filter(code=str(H1))
    second = send("branch,staff,profit\nA,7,150\nB,,20\n", period=Q2)
    assert (values("staff", H1), values("profit", H1)) == ({"A": 5.5}, {"A": 250, "B": 30})
    assert values("profit", Period(2025)) == {}
    assert set(ReportingPeriod.objects.values_list("code", flat=True)) == {"2025-Q1", "2025-Q2", "2025-H1"}

    own = send("branch,profit\nA,260\nB,31\n", period=H1)
    rows, sources = stored(subject="branch", periods=[H1], codes=["profit"])
    assert (rows["profit"].tolist(), sources) == ([260, 31], {own.pk})
    rows, sources = stored(subject="branch", periods=[H1], codes=["profit", "staff"])
    assert (set(rows["period"]), sources) == ({"2025-H1"}, {first.pk, second.pk, own.pk})


def test_an_upload_whose_values_are_all_replaced_is_no_source(send):
    first, second = send("branch,staff,profit\nA,4,100\n"), send("branch,profit\nA,120\n")
    assert stored(subject="branch", periods=[Q1], codes=["profit"])[1] == {second.pk}
    assert stored(subject="branch", periods=[Q1], codes=["profit", "staff"])[1] == {first.pk, second.pk}


def test_values_come_back_to_the_last_bit(send):
    numbers = {"A": 0.1 + 0.2, "B": 123456789012.34567, "C": -1.2345678901234567e-7, "D": 0.0, "E": 9.87e14}
    send("branch,profit\n" + "".join(f"{code},{value!r}\n" for code, value in numbers.items()))
    assert values("profit") == numbers
