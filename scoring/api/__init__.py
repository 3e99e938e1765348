"""Periods, methodologies, runs and results in the REST API."""
