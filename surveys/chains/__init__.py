"""Ranking chains and the questionnaires that they answer, as plain data. No Django."""
