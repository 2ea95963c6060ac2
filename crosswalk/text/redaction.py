"""The one place that takes passwords and tokens out of what is shown or stored.

Every error and every logged notice passes through `redact`. A URL that a user gave passes through
`conceal` before it names anything.
"""

from __future__ import annotations

import logging
import re
from urllib.parse import quote, quote_plus, unquote, unquote_plus

from crosswalk.text.wording import Text

HIDDEN = "***"

_LOGIN = re.compile(r"(?<=://)[^\s/?#]+@")
_PARAMETER = re.compile(r"(?<=[?&;#])([\w.-]{1,64})=([^\s&;#\"'<>]*[^\s&;#\"'<>:,)])")
_SECRET_NAME = re.compile(
    r"(?<!resumption)token|secret|pass|pwd|credential|signature|session|jwt"
    r"|(?:key|auth|authorization|sig|pw)$",
    re.IGNORECASE,
)
# A shorter secret may be part of an ordinary word, and is hidden only where it stands alone.
_UNMISTAKABLE_LENGTH = 6

# A server may repeat a secret anywhere in its reply, so those that we were given are remembered.
_secrets: set[str] = set()


def keep_secret(*values: str) -> None:
    """From now on, hide these values wherever they turn up, URL-encoded or not."""
    for value in filter(None, values):
        _secrets.update((value, quote(value, safe=""), quote_plus(value)))


def conceal(url: str) -> str:
    """A URL as it may be shown. Its secrets are hidden from then on.

    >>> conceal("https://example.org/sru?query=Meer&accessToken=0123abcd")
    'https://example.org/sru?query=Meer&accessToken=***'
    """
    scheme, slashes, rest = url.partition("://")
    if not slashes:
        return url
    if login := _login(rest):
        secret = login.partition(":")[2] or login
        keep_secret(secret, unquote(secret))
        rest = HIDDEN + rest.removeprefix(login)
    for name, value in _PARAMETER.findall(rest):
        if _SECRET_NAME.search(name) and value != HIDDEN:
            keep_secret(value, unquote_plus(value))
    return _PARAMETER.sub(_hide_if_secret, f"{scheme}://{rest}")


def redact(text: str) -> str:
    """Any text, without the logins and tokens of its URLs, and without the known secrets."""
    for secret in sorted(_secrets, key=len, reverse=True):
        if len(secret) >= _UNMISTAKABLE_LENGTH:
            text = text.replace(secret, HIDDEN)
        elif secret in text:
            text = re.sub(rf"(?<![\w.-]){re.escape(secret)}(?![\w-]|\.\w)", HIDDEN, text)
    return _PARAMETER.sub(_hide_if_secret, _LOGIN.sub(f"{HIDDEN}@", text))


def _login(address: str) -> str:
    """What stands before the host, even if a password has an unescaped "/", "?" or "#"."""
    authority = re.split("[/?#]", address, maxsplit=1)[0]
    if "@" in authority:
        return authority.rpartition("@")[0]
    _, colon, port = authority.rpartition("]")[2].partition(":")
    return address.rpartition("@")[0] if colon and not port.isdigit() else ""


def _hide_if_secret(parameter: re.Match[str]) -> str:
    return f"{parameter[1]}={HIDDEN}" if _SECRET_NAME.search(parameter[1]) else parameter[0]


def _redact_notice(notice: logging.LogRecord) -> bool:
    is_text = isinstance(notice.msg, Text)
    notice.msg = Text(*map(redact, notice.msg)) if is_text else redact(notice.getMessage())
    notice.args = None
    return True


logging.getLogger("crosswalk").addFilter(_redact_notice)
