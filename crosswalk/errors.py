"""Everything that goes wrong on purpose. The command line prints these as one line."""

from crosswalk.text.redaction import redact
from crosswalk.text.wording import Text


class CrosswalkError(Exception):
    """Base of all errors that this package raises. `text` has the message in both languages."""

    def __init__(self, message: object = "", *more: object) -> None:
        self.text = Text(*map(redact, Text.of(message)))
        super().__init__(self.text.en, *more)


class InputError(CrosswalkError):
    """A file of records, a dump or a baseline cannot be used."""


class SettingsError(CrosswalkError):
    """An option, a settings file or a profile is wrong."""


class OutputError(CrosswalkError):
    """A result cannot be written or loaded."""


class ResolveError(CrosswalkError):
    """A target could not be verified, which says nothing about whether it exists."""


class TargetMissingError(CrosswalkError):
    """The publisher, or offline its snapshot, has no such concept."""


class MissingExtraError(CrosswalkError, ImportError):
    """A library of the `notebook` extra is not installed."""


class ArgumentTypeError(SettingsError, TypeError):
    """A program has passed the wrong type of argument."""
