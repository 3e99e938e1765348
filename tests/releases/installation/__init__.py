"""A synthetic installation: filled and recorded by a release, then restored and used by today’s code."""
