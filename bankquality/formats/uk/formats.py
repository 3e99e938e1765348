"""Dates as a Ukrainian bank's reports write them. Numbers follow Django's own Ukrainian formats."""

DATE_FORMAT = "d.m.Y"
DATETIME_FORMAT = "d.m.Y H:i"
