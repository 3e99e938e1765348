"""Five branches of ten employees, whose efficiency is their loans over the best one's: 1, 0.9, 0.8, 0.6 and 0.5."""

from branches.periods import Period
from tests.scoring.admin.desk import store

Q1, Q2, Q3 = (Period(2025, "quarter", number) for number in (1, 2, 3))
LOANS = {"A": 1000, "B": 900, "C": 800, "D": 600, "E": 500}
SCORES = {code: loans / 1000 for code, loans in LOANS.items()}


def report(period, name="report.csv", **loans):
    """Every branch's usual figures and region or, if any ``loans`` are given, only those."""
    usual = {
        code: {"region": "North" if code < "C" else "South", "staff": 10, "loans_issued": value}
        for code, value in LOANS.items()
    }
    return store({code: {"loans_issued": value} for code, value in loans.items()} or usual, period=period, name=name)


def api(client, period=Q2, method="dea", **query):
    return client.get(f"/api/v1/results/{method}/", {"period": str(period), **query}).json()


def scores(client, period=Q2, **query):
    return {row["branch"]: round(row["score"], 6) for row in api(client, period, **query)["results"]}


def post(client, address, **sent):
    return client.post(f"/api/v1/{address}", sent, content_type="application/json")
