from branches.models.access import Scope
from branches.models.changes import Change
from branches.models.figures import Figure, Report, Subject
from branches.models.jobs import Job
from branches.models.network import Bank, Branch, Region
from branches.models.periods import ReportingPeriod
from branches.models.services import Pulse
from branches.models.tokens import Receipt, Token
from branches.models.uploads import Amendment, Original, Preview, SavedProfile, Upload

__all__ = [
    "Amendment",
    "Bank",
    "Branch",
    "Change",
    "Figure",
    "Job",
    "Original",
    "Preview",
    "Pulse",
    "Receipt",
    "Region",
    "Report",
    "ReportingPeriod",
    "SavedProfile",
    "Scope",
    "Subject",
    "Token",
    "Upload",
]
