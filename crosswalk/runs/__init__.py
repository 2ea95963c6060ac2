"""The long jobs, which wire reading, resolving, checking and reporting together."""

CONFIRM_MINUTES = 5
