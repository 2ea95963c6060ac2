"""The GND's links to other vocabularies as SKOS, and a check that they still hold.

The names in `__all__` are the public API. Every module below this one is private. The examples in
the docstrings run in the folder that `crosswalk demo` or `write_samples` makes.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from crosswalk.api import diff, read, read_report, resolve
    from crosswalk.checks.findings import Finding
    from crosswalk.checks.results import Verdict
    from crosswalk.concordance import Concordance
    from crosswalk.demo import write_samples
    from crosswalk.display.table import Table
    from crosswalk.explore.index import Translation
    from crosswalk.mapping.diff import Change
    from crosswalk.matching.suggestion import Suggestion
    from crosswalk.model import Mapping
    from crosswalk.records.categories import main_groups
    from crosswalk.report.report import Report
    from crosswalk.report.suggestions import Suggestions
    from crosswalk.resolver.concept import Concept
    from crosswalk.runs.audit.plan import Plan

from crosswalk.errors import (
    CrosswalkError,
    InputError,
    MissingExtraError,
    OutputError,
    ResolveError,
    SettingsError,
    TargetMissingError,
)
from crosswalk.version import __version__ as __version__

__all__ = [
    "Change",
    "Concept",
    "Concordance",
    "CrosswalkError",
    "Finding",
    "InputError",
    "Mapping",
    "MissingExtraError",
    "OutputError",
    "Plan",
    "Report",
    "ResolveError",
    "SettingsError",
    "Suggestion",
    "Suggestions",
    "Table",
    "TargetMissingError",
    "Translation",
    "Verdict",
    "diff",
    "main_groups",
    "read",
    "read_report",
    "resolve",
    "write_samples",
]

# Imported on first use, so that each command loads only what it needs.
_HOMES = {
    "Change": "mapping.diff",
    "Concept": "resolver.concept",
    "Concordance": "concordance",
    "Finding": "checks.findings",
    "Mapping": "model",
    "Plan": "runs.audit.plan",
    "Report": "report.report",
    "Suggestion": "matching.suggestion",
    "Suggestions": "report.suggestions",
    "Table": "display.table",
    "Translation": "explore.index",
    "Verdict": "checks.results",
    "diff": "api",
    "main_groups": "records.categories",
    "read": "api",
    "read_report": "api",
    "resolve": "api",
    "write_samples": "demo",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
