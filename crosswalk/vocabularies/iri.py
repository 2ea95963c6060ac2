"""Which strings are URLs, and which may be written as IRIs.

The second is stricter than RFC 3987 only where stores disagree.
"""

import re

_CHARACTERS = r"[\w!$&'()*+,./:;=?@~-]*+"
_REST = rf"{_CHARACTERS}(?:%[0-9A-Fa-f]{{2}}{_CHARACTERS})*+"
_WEB = re.compile(
    rf"(?:https?|ftp)://[\w.~-]+(?::\d{{1,5}})?(?:[/?]{_REST})?(?:#{_REST})?", re.ASCII
)
_OTHER = re.compile(rf"\A[A-Za-z][A-Za-z0-9+.-]*+:(?!//){_REST}(?:#{_REST})?", re.ASCII)


def is_url(name: object) -> bool:
    """Whether the user has named something to download, and not a file."""
    return isinstance(name, str) and name.startswith(("http://", "https://"))


def is_web_uri(text: str) -> bool:
    """Whether a link's URI is well formed and begins as the cataloguing rules demand."""
    return _WEB.fullmatch(_as_ascii(text)) is not None


def is_iri(text: str) -> bool:
    """Like `is_web_uri`, but a user may also name things with `urn:` and the like."""
    return is_web_uri(text) or _OTHER.fullmatch(_as_ascii(text)) is not None


def _as_ascii(text: str) -> str:
    """Printable characters beyond ASCII may stand wherever a tilde may."""
    if text.isascii():
        return text
    return "".join("~" if "\xa0" < c < "\ufff0" and c.isprintable() else c for c in text)


def as_namespace(iri: str) -> str:
    return iri if iri.endswith(("/", "#", ":")) else f"{iri}/"
