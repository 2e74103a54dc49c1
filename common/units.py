"""Units of time."""

WEEK_HOURS = 168
