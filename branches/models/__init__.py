from branches.models.access import Scope
from branches.models.catalogue import Figure
from branches.models.formulas import FormulaVersion
from branches.models.history import Absorption, Merger, Placement
from branches.models.network import Bank, Branch, FormerRegion, Region
from branches.models.periods import ReportingPeriod
from branches.models.reports import Report
from branches.models.subjects import Subject
from branches.models.tokens import Token
from branches.models.uploads import Amendment, Original, Preview, SavedProfile, Upload

__all__ = [
    "Absorption",
    "Amendment",
    "Bank",
    "Branch",
    "Figure",
    "FormerRegion",
    "FormulaVersion",
    "Merger",
    "Original",
    "Placement",
    "Preview",
    "Region",
    "Report",
    "ReportingPeriod",
    "SavedProfile",
    "Scope",
    "Subject",
    "Token",
    "Upload",
]
