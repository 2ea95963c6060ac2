"""Named tuples and data classes as JSON values, and back again with every type checked."""

from __future__ import annotations

from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from cattrs import Converter

T = TypeVar("T")

_SCALARS = frozenset({str, int, float, bool, type(None)})


class StoredValueError(ValueError):
    """A value in a stored file is not what its place demands. The message names the place."""


def as_plain(value: Any) -> Any:
    """A value as dicts, lists and scalars. This is quicker than importing cattrs."""
    if type(value) in _SCALARS:
        return value
    if isinstance(value, (list, tuple)):
        items = [item if type(item) in _SCALARS else as_plain(item) for item in value]
        return dict(zip(value._fields, items, strict=True)) if hasattr(value, "_fields") else items
    if isinstance(value, Enum):
        return value.value
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    return {key: as_plain(item) for key, item in value.items()}


def as_typed(stored: object, kind: type[T], place: str) -> T:
    """Read what `as_plain` gave. Raises `StoredValueError`, which names the part of `place`."""
    from cattrs import transform_error

    try:
        return _converter().structure(stored, kind)
    except Exception as error:  # cattrs passes on whatever a wrong value causes.
        problem, _, where = transform_error(error, place)[0].rpartition(" @ ")
        raise StoredValueError(f"{where}: {problem}") from None


@cache
def _converter() -> Converter:
    from cattrs import Converter, cols

    converter = Converter()
    converter.register_structure_hook_factory(
        cols.is_namedtuple, lambda kind: cols.namedtuple_dict_structure_factory(kind, converter)
    )
    for scalar in (str, int, bool):
        converter.register_structure_hook(scalar, _require_type)
    return converter


def _require_type(value: object, kind: type) -> object:
    """Refuse a scalar of another type, which cattrs would convert."""
    if type(value) is not kind:
        raise ValueError
    return value
