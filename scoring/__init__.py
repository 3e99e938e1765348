"""Methodologies, runs and results, with their tasks, API and pages."""

import infrastructure.moved  # noqa: F401

VERSION = "1.1.0"
"""The product's version, which every run records."""
