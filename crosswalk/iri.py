"""Which strings may be written as IRIs. Stricter than RFC 3987 only where stores disagree."""

import re

_FORBIDDEN = (
    r"\x00-\x20\x7f-\xa0<>\"{}|\\^`\[\]%#\ud800-\uf8ff\ufdd0-\ufdef\ufff0-\uffff"
    r"\U0001fffe\U0001ffff\U0002fffe\U0002ffff\U0003fffe-\U0010ffff"
)
_REST = rf"[^{_FORBIDDEN}]*(?:%[0-9A-Fa-f]{{2}}[^{_FORBIDDEN}]*)*"
_HOST = r"[\w.~-]+(?::\d{1,5})?"

# Kept as patterns, which `re` compiles on first use: most runs never need them.
_WEB = rf"(?a)(?:https?|ftp)://{_HOST}(?:[/?]{_REST})?(?:#{_REST})?"
_OTHER = rf"[A-Za-z][A-Za-z0-9+.-]*:(?!//){_REST}(?:#{_REST})?"


def is_web_uri(text: str) -> bool:
    """Whether a link's URI is well formed and begins as the cataloguing rules demand."""
    return re.fullmatch(_WEB, text) is not None


def is_iri(text: str) -> bool:
    """Like `is_web_uri`, but a user may also name things with `urn:` and the like."""
    return is_web_uri(text) or re.fullmatch(_OTHER, text) is not None
