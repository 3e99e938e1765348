from branches.models.access import Scope
from branches.models.attributes import Attribute, AttributeValue
from branches.models.catalogue import Figure
from branches.models.formulas import FormulaVersion
from branches.models.history import Absorption, Merger, Placement
from branches.models.lists import ListFile
from branches.models.network import Bank, Branch, FormerRegion, Region
from branches.models.passwords import PasswordLetter, ResetRequest
from branches.models.periods import ReportingPeriod
from branches.models.reports import Report
from branches.models.subjects import Subject
from branches.models.tokens import Token
from branches.models.uploads import Amendment, Original, Preview, SavedProfile, Upload

__all__ = [
    "Absorption",
    "Amendment",
    "Attribute",
    "AttributeValue",
    "Bank",
    "Branch",
    "Figure",
    "FormerRegion",
    "FormulaVersion",
    "ListFile",
    "Merger",
    "Original",
    "PasswordLetter",
    "Placement",
    "Preview",
    "Region",
    "Report",
    "ReportingPeriod",
    "ResetRequest",
    "SavedProfile",
    "Scope",
    "Subject",
    "Token",
    "Upload",
]
