"""Stored dates that a wrong clock has written."""

import time
from datetime import datetime

# Seconds by which the clocks of two sound machines may differ.
CLOCK_TOLERANCE = 600


def is_in_future(moment: datetime | str) -> bool:
    """Whether a time or timestamp is yet to come, so that the age of what it dates is unknown."""
    moment = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
    return moment.timestamp() > time.time() + CLOCK_TOLERANCE
