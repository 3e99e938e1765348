import pytest

from scoring.engine.runs import revise_methodology
from tests.scoring.admin.desk import store


@pytest.fixture
def desk(client, analyst):
    """A client signed in as the analyst."""
    client.force_login(analyst)
    return client


@pytest.fixture
def rated(work):
    """With one input and one output, efficiency is loans per employee over the best: A 1, B 0.5, C 0.25."""
    revise_methodology(method="dea", settings={"inputs": ["staff"], "outputs": ["loans_issued"]}, by=None)
    loans = {"A": 400, "B": 200, "C": 100}
    upload = store({code: {"staff": 10, "loans_issued": value} for code, value in loans.items()}, name="first.csv")
    work()
    return upload
