from scoring.models.methodologies import Methodology
from scoring.models.results import Result
from scoring.models.runs import Run, Snapshot

__all__ = ["Methodology", "Result", "Run", "Snapshot"]
