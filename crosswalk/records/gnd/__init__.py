"""The inputs that are named after the GND, and the local copy that they are read from.

Each `dump` is parsed once into a `packed_dump`. `current` lays over those the `changes` that a
`harvest` and single requests have fetched from the DNB's `services`.
"""

from crosswalk.settings import GND_DUMPS

DUMP_NAMES = tuple(f"gnd:{name}" for name in GND_DUMPS)
CURRENT = "gnd:current"


def dumps_in(name: str) -> tuple[str, ...]:
    """The dumps of which the input with this name has every record."""
    return DUMP_NAMES if name == CURRENT else tuple(each for each in DUMP_NAMES if each == name)
