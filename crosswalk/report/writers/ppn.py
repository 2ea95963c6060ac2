"""The numbers of the records with findings, one a line, as WinIBW loads them."""

from __future__ import annotations

import logging
import re
from typing import IO

from crosswalk.report.findings_document import FindingsDocument
from crosswalk.text.wording import Text

log = logging.getLogger("crosswalk")


def write(document: FindingsDocument, stream: IO[bytes]) -> None:
    ppns = [finding.ppn or "" for finding in document.findings if finding.location]
    valid = [ppn for ppn in ppns if re.fullmatch(r"\d+[\dXx]", ppn, re.ASCII)]
    stream.writelines(f"{ppn}\n".encode() for ppn in dict.fromkeys(valid))
    if unlisted := len(ppns) - len(valid):
        notice = Text(
            "not in the list: {count} in records with no PPN",
            "Nicht in der Liste: {count} in Datensätzen ohne PPN",
        )
        log.warning(notice.format(count=Text("finding(s)", "[Befund|Befunde]").counted(unlisted)))
