"""Roles, passwords and API tokens."""
