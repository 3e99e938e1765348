from scoring.models.documents import Document, Recipient
from scoring.models.installation import Installation, methods_in_use
from scoring.models.methodologies import Methodology
from scoring.models.publications import Cause, Publication, PublicationLetter, Roster, RosterEntry, RosterValue
from scoring.models.recalculations import Announcement, Recalculation
from scoring.models.results import Result
from scoring.models.rulings import Ruling
from scoring.models.runs import Run, Snapshot
from scoring.models.targets import Target, TargetNote
from scoring.models.trials import Trial, TrialRun
from scoring.models.tunings import Tuning
from scoring.models.verifications import Verification

__all__ = [
    "Announcement",
    "Cause",
    "Document",
    "Installation",
    "Methodology",
    "Publication",
    "PublicationLetter",
    "Recalculation",
    "Recipient",
    "Result",
    "Roster",
    "RosterEntry",
    "RosterValue",
    "Ruling",
    "Run",
    "Snapshot",
    "Target",
    "TargetNote",
    "Trial",
    "TrialRun",
    "Tuning",
    "Verification",
    "methods_in_use",
]
