"""What an export is asked to be."""

from __future__ import annotations

import logging
from typing import NamedTuple

from crosswalk.arguments import StrPath
from crosswalk.settings import Settings, require_date

log = logging.getLogger("crosswalk")


class ExportOptions(NamedTuple):
    """The arguments of `Concordance.export`, by the same names."""

    profile: StrPath = "default"
    keep_uris: bool = False
    provenance: bool = False
    base: str | None = None
    labels: bool = False
    thesaurus: bool = False
    title: str | None = None
    version: str | None = None
    date: str | None = None

    def fitted_to(self, format: str, *, is_rdf: bool) -> ExportOptions:
        """The options without those that the format has no room for, which a notice names."""
        for name in () if is_rdf else ("provenance", "labels", "thesaurus"):
            if getattr(self, name):
                log.warning("only the RDF formats have room for %s; %s has none", name, format)
        has_room = self.thesaurus if is_rdf else format != "csv"
        if (self.title or self.version or self.date) and not has_room:
            log.warning("only SSSOM, JSKOS and --thesaurus have a title, version and date")
        return self if is_rdf else self._replace(provenance=False, labels=False, thesaurus=False)

    def metadata(self, settings: Settings) -> SetMetadata:
        date = self.date or settings.issued
        return SetMetadata(
            title=self.title or settings.title,
            version=self.version or settings.version,
            date=date and require_date(date, "--date (or mapping.date)"),
        )


class SetMetadata(NamedTuple):
    """What a set of mappings, or a thesaurus, says about itself. Each may be empty."""

    title: str
    version: str
    date: str
