"""Import paths and names of earlier releases, which keep working. Our own code uses only today's.

Each of our packages imports this module first, and so installs the finder below.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

MODULES = {
    "bankquality.upkeep": "bankquality.cleanup",
    "branches.access": "branches.accounts.roles",
    "branches.admin.base": "infrastructure.ui.pages",
    "branches.api.base": "infrastructure.api.base",
    "branches.api.errors": "infrastructure.api.errors",
    "branches.api.policies": "infrastructure.api.policies",
    "branches.api.receipts": "infrastructure.api.receipts",
    "branches.api.schema": "infrastructure.api.schema",
    "branches.clients": "infrastructure.ip_address",
    "branches.jobs": "infrastructure.jobs",
    "branches.mail": "infrastructure.mail",
    "branches.messages": "infrastructure.messages",
    "branches.models.bulk": "infrastructure.models.bulk",
    "branches.models.changes": "infrastructure.models.changes",
    "branches.models.figures": "branches.models.catalogue",
    "branches.models.jobs": "infrastructure.models.jobs",
    "branches.models.services": "infrastructure.models.services",
    "branches.services": "infrastructure.services",
    "branches.tables.figures": "branches.tables.reader",
    "branches.tasks": "infrastructure.tasks",
    "branches.tokens": "branches.accounts.tokens",
    "scoring.audit": "scoring.engine.audit",
    "scoring.closing": "scoring.engine.closing",
    "scoring.computation": "scoring.engine.computation",
    "scoring.expert_weights": "scoring.engine.expert_weights",
    "scoring.facts": "scoring.engine.facts",
    "scoring.methodologies": "scoring.engine.methodologies",
    "scoring.methods.figures": "scoring.methods.frames",
    "scoring.numerals": "infrastructure.ui.numbers",
    "scoring.portal.blocks": "infrastructure.ui.blocks",
    "scoring.portal.workbook": "scoring.reports.workbook",
    "scoring.quarterly": "scoring.engine.quarterly",
    "scoring.quarterly_mail": "scoring.engine.quarterly_mail",
    "scoring.runs": "scoring.engine.runs",
    "scoring.snapshots": "scoring.engine.snapshots",
    "scoring.tuning": "scoring.pages.stability.tuning",
    "scoring.what_if": "scoring.engine.what_if",
    "surveys.answers": "surveys.campaigns.answers",
    "surveys.campaigns": "surveys.campaigns.setup",
    "surveys.chains": "surveys.chains.notation",
    "surveys.headers": "surveys.chains.headers",
    "surveys.mail": "surveys.campaigns.mail",
    "surveys.outline": "surveys.chains.outline",
    "surveys.profiles": "surveys.campaigns.profiles",
    "surveys.questionnaires": "surveys.campaigns.questionnaires",
    "surveys.rankings": "surveys.chains.rankings",
    "surveys.responses": "surveys.campaigns.responses",
    "surveys.sheets": "surveys.campaigns.sheets",
    "surveys.shipped": "surveys.chains.shipped",
    "surveys.steps": "surveys.respondent.steps",
    "surveys.urls": "surveys.respondent.urls",
    "surveys.views": "surveys.respondent.views",
    "surveys.visits": "surveys.respondent.visits",
    "surveys.weights": "surveys.campaigns.weights",
}
"""The old path gives the very same module. One that is now a package gives the names of the module that it was."""

NAMES = {
    "bankquality.logs.Discreet": "bankquality.logs.MaskingFormatter",
    "bankquality.signin.Throttle": "bankquality.signin.ThrottleBackend",
    "branches.api.base.CodeField": "branches.api.fields.CodeField",
    "branches.api.base.PeriodField": "branches.api.fields.PeriodField",
    "branches.api.base.PeriodFilter": "branches.api.fields.PeriodFilter",
    "branches.api.policies.TokenAuthentication": "branches.accounts.authentication.TokenAuthentication",
    "branches.api.receipts.once": "infrastructure.api.receipts.idempotent",
    "branches.api.schema.TokenInSchema": "branches.accounts.authentication.TokenInSchema",
    "branches.models.Change": "infrastructure.models.Change",
    "branches.models.Job": "infrastructure.models.Job",
    "branches.models.Pulse": "infrastructure.models.Pulse",
    "branches.models.Receipt": "infrastructure.models.Receipt",
    "branches.models.figures.Report": "branches.models.reports.Report",
    "branches.models.figures.ReportQuerySet": "branches.models.reports.ReportQuerySet",
    "branches.models.figures.Subject": "branches.models.subjects.Subject",
    "branches.models.tokens.Receipt": "infrastructure.models.receipts.Receipt",
    "branches.signals.tick": "infrastructure.signals.tick",
    "branches.tables.amounts.mark_of_file": "branches.tables.amounts.file_decimal_mark",
    "branches.tables.amounts.settle": "branches.tables.amounts.column_values",
    "branches.tables.columns.name_somebody": "branches.tables.columns.ensure_id_column",
    "branches.tables.columns.understand": "branches.tables.columns.assign_roles",
    "branches.tables.headers.dissect": "branches.tables.headers.parse_header",
    "branches.tables.layout.Table": "branches.tables.layout.SheetTable",
    "branches.tables.numerals.Numeral": "infrastructure.numerals.Numeral",
    "branches.tables.reading.Question": "branches.tables.profiles.Question",
    "branches.tables.columns.ensure_id_column": "branches.tables.identities.ensure_id_column",
    "branches.tables.columns.warn_of_units": "branches.tables.amounts.warn_of_units",
    "branches.tables.dates.period_of_titles": "branches.tables.titles.period_of_titles",
    "branches.tables.totals.beyond_chance": "branches.tables.totals.has_many_digits",
    "branches.tables.totals.of_areas": "branches.tables.totals.regional_subtotals",
    "branches.uploads.storing.announce": "branches.uploads.storing.send_facts_changed",
    "branches.uploads.storing.take_turn": "branches.uploads.storing.lock_uploads",
    "branches.uploads.worker.Overtaken": "branches.uploads.worker.StaleCheck",
    "branches.wording.number": "infrastructure.wording.number",
    "branches.wording.say": "infrastructure.wording.say",
    "scoring.audit.Move": "scoring.engine.comparison.Move",
    "scoring.audit.changed_facts": "scoring.engine.comparison.changed_facts",
    "scoring.audit.moves": "scoring.engine.comparison.moves",
    "scoring.audit.quality_run_behind": "scoring.engine.audit.run_behind",
    "scoring.facts.PERCEIVED_QUALITY": "scoring.methods.quality.PERCEIVED_QUALITY",
    "scoring.models.results.FEWEST_TO_HIDE_AMONG": "scoring.methods.kpi.rows.FEWEST_TO_HIDE_AMONG",
    "scoring.models.results.in_small_segment": "scoring.methods.kpi.rows.in_small_segment",
    "surveys.campaigns.announce": "surveys.campaigns.setup.send_answers_changed",
    "surveys.campaigns.locked": "surveys.campaigns.setup.lock_campaign",
    "surveys.sheets.Table": "surveys.campaigns.sheets.ImportedFile",
}
"""Functions, classes and constants that were renamed, or have left their module."""

_OLD_HOMES = {name.rpartition(".")[0] for name in NAMES}
_WITH_OLD_NAMES = {*MODULES, *(MODULES.get(home, home) for home in _OLD_HOMES)}


def _old_name(module: str, name: str) -> Any:
    for home in (module, *(old for old, new in MODULES.items() if new == module)):
        if new := NAMES.get(f"{home}.{name}"):
            path, _, attribute = new.rpartition(".")
            return getattr(import_module(path), attribute)
    # `from package import submodule` asks for the attribute first, and must be left to import the submodule.
    if module in MODULES and name[0] != "_" and not PathFinder.find_spec(name, sys.modules[module].__path__):
        return getattr(import_module(MODULES[module]), name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _WithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = lambda name: _old_name(module.__name__, name)
        super().exec_module(module)


class _Alias(Loader):
    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MODULES[module.__name__])


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _WITH_OLD_NAMES:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _Alias())
        spec.loader = _WithOldNames(name, spec.origin)
        return spec


sys.meta_path.insert(0, _Finder())
