"""Questionnaires, campaigns, invitations, responses and the respondent's pages."""

import infrastructure.moved  # noqa: F401
