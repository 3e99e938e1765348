"""What other programs rely on: described by a release, and compared with the same description of today."""
