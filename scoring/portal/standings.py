"""Where every branch stands among its rivals: those of its audience and its segment."""

import pandas as pd

from branches.models import Branch
from scoring.methods.registry import METHODS
from scoring.models import Result, Run
from scoring.portal.visit import Edition

RIVALS = ["audience", "segment"]


def standings(edition: Edition, run: Run) -> pd.DataFrame:
    """A row for each branch or bank that the user may see, and each audience.

    The columns are ``subject`` (its key), ``audience``, ``segment`` (0 for none), ``score``, ``rank``, ``rivals`` (how
    many were ranked with it) and ``standing``: the share of the others that it beats, a tie counting as half.
    """
    rated = METHODS[run.method].rated
    # A place is a place in the whole network, so all are counted before the others' rows are dropped.
    found = Result.objects.filter(run=run, table=Result.RESULTS, rank__isnull=False)
    frame = pd.DataFrame(
        list(found.values_list(rated, *RIVALS, "score", "rank")), columns=["subject", *RIVALS, "score", "rank"]
    ).astype({"subject": int, "segment": float, "score": float, "rank": int})
    frame["segment"] = frame["segment"].fillna(0).astype(int)
    ranks = frame.groupby(RIVALS)["rank"]
    frame["rivals"] = ranks.transform("size")
    frame["standing"] = ((ranks.rank(ascending=False) - 1) / (frame["rivals"] - 1)).fillna(0.5)
    if rated == "bank" or edition.whole_network:
        return frame
    return frame[frame["subject"].isin(Branch.objects.restrict(edition.user).values_list("pk", flat=True))]


def leading_audience(audiences: set[str]) -> str:
    """The one that stands for a branch's service quality where there is room for only one."""
    return "clients" if "clients" in audiences else max(audiences, default="")
