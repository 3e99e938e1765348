"""Methodologies, runs and results, with their tasks, API and pages."""
