"""A method's settings as form fields and in words, derived from its settings class."""
