"""Random uploads, beside a plain account of what they should leave."""

import random

import pytest

from branches import figures, history
from branches.periods import Period

pytestmark = pytest.mark.django_db
QUARTERS = [Period.parse("2023-Q3").shifted(step) for step in range(6)]
FIGURES = ["staff", "operating_expenses"]


@pytest.mark.parametrize("seed", range(3))
def test_each_value_in_force_is_that_of_the_last_upload_to_give_one(send, seed):
    chance, expected = random.Random(seed), {}
    for _ in range(3):
        keys = chance.sample([(code, str(period)) for code in ("B", "a", "10", "9") for period in QUARTERS[:3]], 8)
        rows = {key: [chance.choice(["", 1e-7, 2.5e20, chance.random(), 7.0]) for _ in FIGURES] for key in keys}
        lines = [["branch", "period", *FIGURES], *([*key, *map(str, values)] for key, values in rows.items())]
        upload = send("\n".join(map(",".join, lines)))
        for key, values in rows.items():
            expected |= {(*key, name): (value, upload.pk) for name, value in zip(FIGURES, values, strict=True) if value}
    values, sources = figures.as_reported("branch", QUARTERS, FIGURES)
    assert values.index.tolist() == sorted({key[:2] for key in expected})
    assert values.stack().dropna().to_dict() == {key: value for key, (value, _) in expected.items()}
    assert sources.stack().dropna().to_dict() == {key: upload for key, (_, upload) in expected.items()}


@pytest.mark.parametrize("seed", range(3))
def test_a_branch_is_in_the_region_that_its_row_of_each_quarter_names(send, seed):
    chance = random.Random(seed)
    keys = chance.sample([(f"B{number}", str(period)) for number in range(8) for period in QUARTERS], 36)
    said = {key: chance.choice(["East", "East", "West"]) for key in keys}
    send("branch,period,region,staff\n" + "".join(f"{code},{when},{said[code, when]},5\n" for code, when in keys))
    regions = history.regions_in(QUARTERS)
    assert {(code, period): regions[period][code] for code, period in keys} == said
