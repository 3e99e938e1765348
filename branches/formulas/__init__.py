"""Figures that are worked out from others. No Django. See docs/formulas.md."""
