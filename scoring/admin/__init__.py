"""The pages on which analysts set methodologies and follow runs."""

from scoring.admin import methodologies, periods, runs  # noqa: F401
