"""The long jobs, which wire reading, resolving, checking and reporting together."""

MAX_DOWNLOAD_MB = 500
CONFIRM_MINUTES = 5
