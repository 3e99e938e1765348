"""Questionnaires, campaigns, invitations, responses and the respondent's pages."""
