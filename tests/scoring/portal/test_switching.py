import pytest

from branches import uploads
from infrastructure.messages import BadInput
from scoring.engine.runs import revise_methodology
from scoring.engine.switching import switch_off, switch_on
from scoring.models import Publication, Run


def test_it_catches_up_when_it_is_switched_on(three, analyst, work, board):
    switch_off(method="dea", by=analyst)
    uploads.receive(content=b"branch,period,loans_issued\n007,2025-Q2,80\n", name="a.csv", by=analyst, apply=True)
    work()
    assert Run.objects.filter(method="dea").count() == Publication.objects.filter(method="dea").count() == 2
    switch_on(method="dea", by=analyst)
    work()
    scores = {row["branch"]: row["score"] for row in board.get("/api/v1/results/dea/?period=2025-Q2").json()["results"]}
    assert scores == pytest.approx({"A": 1, "007": 0.8, "C": 0.6})


def test_a_rating_that_another_reads_stays_on(analyst):
    reading = {"method": "dea", "settings": {"outputs": ["expectations_met"]}, "by": analyst}
    revise_methodology(**reading)
    with pytest.raises(BadInput, match="reads the results of “Service quality”"):
        switch_off(method="quality", by=analyst)
    switch_off(method="dea", by=analyst)
    switch_off(method="quality", by=analyst)
    with pytest.raises(BadInput, match="“Service quality” is switched off"):
        switch_on(method="dea", by=analyst)
