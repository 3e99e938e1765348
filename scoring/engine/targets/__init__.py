"""Targets: setting them, and saying which were met. See docs/targets.md."""
