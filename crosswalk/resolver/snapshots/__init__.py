"""Local copies of whole vocabularies: a publisher's `dump` becomes a `file` in a `folder`."""
