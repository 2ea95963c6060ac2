"""The rules, a module for each family. A rule is one function, with its wording and basis."""
