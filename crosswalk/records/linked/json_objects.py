"""Cuts JSON into its objects, so that a large file streams and one fault costs one of them."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

from crosswalk.records.linked.claims import Claims, Items
from crosswalk.records.raw import DamagedRecordError, ResultPage, require_within_limit

# The keys under which a document wraps its list of objects.
LISTS = ("member", "mappings", "@graph")

_TOKEN = re.compile(rb'"(?:[^"\\\n]++|\\.?)*+(?:"|\n|\Z)|[\[\]{}]')
_OBJECT_A_LINE = re.compile(rb"^\{.*\}[ \t\r]*+\n\s*+\{", re.M)
_LIST_KEYS = {f'"{key}"'.encode() for key in LISTS}

Object = dict[str, Any]
Objects = Iterator[tuple[int, Object | DamagedRecordError]]


def objects(blocks: Iterable[bytes]) -> Objects:
    """Each JSON object with its line. A wrapper follows its members, with its list emptied."""
    remaining = iter(blocks)
    head = next(remaining, b"")
    is_linewise = head.lstrip().startswith(b"{") and _OBJECT_A_LINE.search(head[: 1 << 16])
    splitter = _ObjectSplitter(is_linewise=bool(is_linewise))
    for block in chain([head], remaining):
        yield from splitter.feed(block)
    yield from splitter.close()


class _ObjectSplitter:
    """Finds the objects by following the brackets. In JSON lines, each line is a new start."""

    def __init__(self, *, is_linewise: bool) -> None:
        self._is_linewise = is_linewise
        self._rest, self._line = b"", 1
        self._open: list[bytes] = []
        # The object that is being read at the top and, inside its list, the member.
        self._pieces: list[tuple[int, int, bytearray]] = []  # First line, depth, text.
        self._list_depth: int | None = None
        self._last_string = b""
        self._is_stray = False

    def feed(self, block: bytes) -> Objects:
        *lines, rest = (self._rest + block).split(b"\n")
        for line in lines:
            self._rest = b""
            yield from self._scan(line + b"\n")
            if self._is_linewise:
                yield from self._give_up("its brackets do not pair up")
            self._line += 1
        self._rest = b""
        yield from self._scan(rest)
        require_within_limit(len(self._rest))

    def close(self) -> Objects:
        yield from self._give_up("the file is cut off")

    def _give_up(self, reason: str) -> Objects:
        if self._open or self._rest:
            line = self._pieces[-1][0] if self._pieces else self._line
            yield line, DamagedRecordError(f"not valid JSON: {reason}")
        if self._list_depth is not None:  # The members so far may need their wrapper's context.
            line, _, text = self._pieces[0]
            if not isinstance(wrapper := _decoded(bytes(text + b"]}")), DamagedRecordError):
                yield line, wrapper
        self._open, self._pieces, self._list_depth, self._is_stray = [], [], None, False

    def _scan(self, text: bytes) -> Objects:
        position = 0
        for token in _TOKEN.finditer(text):
            mark = token[0]
            yield from self._keep(text[position : token.start()])
            position = token.end()
            if mark in b"[{":
                self._enter(mark)
            elif mark in b"]}":
                yield from self._leave(mark)
            elif position == len(text) and not text.endswith(b"\n"):  # The line may go on.
                self._rest = mark
            else:
                self._last_string = mark
                yield from self._keep(mark)
        yield from self._keep(text[position:])

    def _is_between_objects(self) -> bool:
        return not self._pieces or (self._list_depth is not None and len(self._pieces) == 1)

    def _keep(self, text: bytes) -> Objects:
        if not self._is_between_objects():
            self._pieces[-1][2].extend(text)
            require_within_limit(len(self._pieces[-1][2]))
        elif text.strip(b", \t\r\n\xef\xbb\xbf\x1a\0") and not self._is_stray:
            self._is_stray = True  # Said once, until the next object starts.
            yield self._line, DamagedRecordError("not valid JSON: text outside an object")

    def _enter(self, mark: bytes) -> None:
        depth = len(self._open)
        require_within_limit(depth)
        if not self._is_between_objects():
            _, start, text = self._pieces[-1]
            is_wrapper = len(self._pieces) == 1 and depth == start + 1
            if mark == b"[" and is_wrapper and self._last_string in _LIST_KEYS:
                self._list_depth = depth
            text.extend(mark)
        elif mark == b"{":
            self._pieces.append((self._line, depth, bytearray(mark)))
            self._is_stray = False
        self._open.append(mark)

    def _leave(self, mark: bytes) -> Objects:
        if not self._open:
            yield from self._keep(mark)
            return
        self._open.pop()
        if len(self._open) == self._list_depth:
            self._list_depth = None
        if not self._is_between_objects():
            line, start, text = self._pieces[-1]
            text.extend(mark)
            if len(self._open) == start:
                self._pieces.pop()
                yield line, _decoded(bytes(text))


def _decoded(text: bytes) -> Object | DamagedRecordError:
    try:
        result: Object = json.loads(text.decode(errors="replace"))
    except (ValueError, RecursionError) as error:
        reason = getattr(error, "msg", "nested too deeply, or a number too long")
        return DamagedRecordError(f"not valid JSON: {reason.removesuffix(' at')}")
    return result


def is_wrapper(object: Object) -> bool:
    return any(object.get(key) == [] for key in LISTS)


def listed(value: object, kind: type) -> list[Any]:
    """A JSON value that may be single or a list, as a list whose members are of one kind."""
    values = value if isinstance(value, list) else [] if value is None else [value]
    if not all(isinstance(each, kind) for each in values):
        raise DamagedRecordError(
            f"expected {'text' if kind is str else 'objects'}, not {value!r:.40}"
        )
    return values


def claims_of(blocks: Iterable[bytes], read: Callable[[Object], Claims]) -> Items:
    members, total = 0, None
    for line, each in objects(blocks):
        if isinstance(each, DamagedRecordError):
            members += 1
            yield line, each
        elif not is_wrapper(each):
            members += 1
            try:
                yield line, read(each)
            except DamagedRecordError as error:
                yield line, error
        elif isinstance(each.get("totalItems"), int):
            total = each["totalItems"]
    onward = ""
    if total and total > members:
        onward = f"{members:,} of the search's {total:,} records; format=jsonl gives all"
    yield None, ResultPage(members, total, 0 if total else None, onward)
