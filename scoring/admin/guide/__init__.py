"""The set-up guide: from an empty installation to published ratings and invited managers."""
