from scoring.models.methodologies import Methodology
from scoring.models.recalculations import Announcement, Recalculation
from scoring.models.results import Result
from scoring.models.runs import Run, Snapshot
from scoring.models.tunings import Tuning
from scoring.models.verifications import Verification

__all__ = ["Announcement", "Methodology", "Recalculation", "Result", "Run", "Snapshot", "Tuning", "Verification"]
