"""The libraries of the `notebook` extra."""

from importlib.util import find_spec

from crosswalk.errors import MissingExtraError


def require(library: str) -> None:
    if not find_spec(library):
        raise MissingExtraError(
            f"this needs {library}, which comes with the extra gnd-crosswalk[notebook]; "
            "in the project's folder, run: pip install '.[notebook]'"
        )
