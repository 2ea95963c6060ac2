"""The version, apart from the package's own module, which names all of the public API."""

__version__ = "0.3.0"
