"""Methodologies, runs and results, with their tasks, API and pages."""

VERSION = "1.0.0"
"""The product's version, which every run records."""
