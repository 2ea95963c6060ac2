"""What the public API takes, so that a wrong type gets a message and not an AttributeError."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from io import IOBase
from numbers import Integral, Number, Real
from os import PathLike
from typing import ParamSpec, TypeVar

from crosswalk.errors import ArgumentTypeError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Test = Callable[[object], bool]

StrPath = str | PathLike[str]


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _is_number(value: object) -> bool:
    return isinstance(value, Number)


def _is_empty(value: object) -> bool:
    return isinstance(value, int | str | list | tuple | set | dict | None) and not value


def _is_path(value: object) -> bool:
    return isinstance(value, str | PathLike)


def _is_list(value: object) -> bool:
    """A text, a file and a data frame can be iterated too, but give letters, lines and titles."""
    is_other = isinstance(value, str | bytes | IOBase) or hasattr(value, "columns")
    return isinstance(value, Iterable) and not is_other


def _one_or_more(test: Test) -> Test:
    """The items of a generator are not looked at, for that would use them up."""
    return lambda value: (
        all(map(test, value)) if isinstance(value, list | tuple) else test(value) or _is_list(value)
    )


_is_paths = _one_or_more(_is_path)

# An argument's name means the same in every function.
_EXPECTED: dict[str, tuple[str, Test]] = {
    name: (expected, test)
    for names, expected, test in (
        ("baseline config decisions folder path profile store", "a path", _is_path),
        ("inputs updates", "a path or URL, or a list of them", _is_paths),
        (
            "old new",
            "a Concordance, a path or a list of paths",
            lambda x: hasattr(x, "export") or _is_paths(x),
        ),
        ("output", "a path or an open file", lambda x: _is_path(x) or hasattr(x, "write")),
        ("base date encoding endpoint graph query_endpoint", "a text", _is_text),
        ("by lang source_vocabulary sparql syntax title to version", "a text", _is_text),
        ("categories ignore vocabularies", "a list of texts", _one_or_more(_is_text)),
        ("concept query uri", "one text or ID", lambda x: isinstance(x, str | Real)),
        ("values", "a list or one column of URIs or IDs", _is_list),
        ("limit", "a whole number", lambda x: isinstance(x, Integral)),
        ("confirm_minutes jobs max_download min_confidence", "a number", _is_number),
        ("show_plan", "a function", callable),
        (
            "dumps",
            'a dict such as {"stw": "stw.ttl"}',
            lambda x: isinstance(x, Mapping) and all(_is_text(k) and _is_paths(x[k]) for k in x),
        ),
    )
    for name in names.split()
}


def checked(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Tests each argument by its name."""
    signature = inspect.signature(function)

    @wraps(function)
    def call(*positional: Arguments.args, **named: Arguments.kwargs) -> Result:
        bound = signature.bind(*positional, **named)
        for name, given in bound.arguments.items():
            parameter = signature.parameters[name]
            if name not in _EXPECTED:
                continue
            expected, test = _EXPECTED[name]
            for value in given if parameter.kind is parameter.VAR_POSITIONAL else [given]:
                if test(value):
                    continue
                if parameter.default is not None or not _is_empty(value):
                    raise ArgumentTypeError(f"{name} must be {expected}, not {_describe(value)}")
                # Callers write `baseline=path.exists() and path`, or `dumps=[]`, to leave it out.
                bound.arguments[name] = None
        return function(*bound.args, **bound.kwargs)

    return call


def _describe(value: object) -> str:
    return repr(value)[:60] if isinstance(value, list | tuple | dict) else type(value).__name__


def as_paths(value: StrPath | Iterable[StrPath]) -> list[StrPath]:
    return [value] if isinstance(value, str | PathLike) else list(value)
