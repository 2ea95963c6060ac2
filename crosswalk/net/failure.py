"""The failures of a service. None of them says anything about a concept."""

from __future__ import annotations

from crosswalk.text.wording import Text

NO_CONNECTION = Text("no connection", "keine Verbindung")
NO_PROXY = Text("no connection to the proxy", "keine Verbindung zum Proxy")
TIMEOUT = Text("no answer in time", "keine rechtzeitige Antwort")
BAD_CERTIFICATE = Text("bad certificate", "ungültiges Zertifikat")
RESET = Text("connection broken off", "Verbindung abgebrochen")
STATUS = Text("HTTP {status}", "HTTP {status}")
LONG_WAIT = Text("asks for too long a wait", "verlangt eine zu lange Pause")
REDIRECT_LOOP = Text("too many redirects", "zu viele Weiterleitungen")
UNKNOWN_HOST = Text(
    "leads to {host}, which is not in the registry or in http.hosts",
    "führt zu {host}; dieser Host ist nicht zugelassen (http.hosts)",
)
TOO_LARGE = Text("response over {limit} MiB", "Antwort größer als {limit} MiB")
DOWNLOAD_TOO_LARGE = Text(
    "a download of over {limit}; in an audit, --max-download sets that limit",
    "der Download ist größer als {limit}; die Grenze setzt --max-download",
)
HTML = Text("an HTML page in place of RDF", "eine HTML-Seite statt RDF")
BROKEN_RDF = Text("broken RDF", "fehlerhaftes RDF")
NO_LABEL = Text("RDF with no label for the concept", "RDF ohne Benennung für den Begriff")
NO_ENTRY_TERMS = Text("RDF without the entry terms", "RDF ohne die abweichenden Benennungen")
BROKEN_RESULT = Text("broken or incomplete SPARQL result", "fehlerhaftes SPARQL-Ergebnis")
CUT_SHORT = Text("a response that was cut short", "eine abgeschnittene Antwort")
FINDS_NO_CONCEPT = Text(
    "does not reliably find concepts that exist, so it is out of order or its routes have changed",
    "findet vorhandene Begriffe nicht zuverlässig; der Dienst ist gestört oder umgezogen",
)
NO_TEST_CONCEPT = Text(
    "found no concept, and the vocabulary has no known_id to test it with",
    "fand keinen Begriff; für eine Gegenprobe fehlt die Angabe known_id",
)
OUT_OF_TIME = Text(
    "the time for requests ran out; the next run goes on from the cache",
    "die Zeit für Abfragen ist abgelaufen; der nächste Lauf macht hier weiter",
)
INTERRUPTED = Text("the run was interrupted", "der Lauf wurde abgebrochen")

# After one of these, asking the same host another way is pointless.
_HOST_IS_DOWN = (NO_CONNECTION, NO_PROXY, TIMEOUT, BAD_CERTIFICATE, LONG_WAIT)


class ServiceError(Exception):
    """A host failed, for one of the causes above."""

    def __init__(self, host: str, cause: Text, *, is_busy: bool = False, status: int = 0) -> None:
        self.text = cause.at(host)
        super().__init__(self.text)
        self.host, self.cause, self.status = host, cause, status
        self.host_is_down = is_busy or cause in _HOST_IS_DOWN


def for_status(host: str, status: int) -> ServiceError:
    return ServiceError(host, STATUS.format(status=status), status=status)
