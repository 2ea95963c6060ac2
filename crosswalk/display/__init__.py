"""Tables for notebooks and progress bars for terminals."""
