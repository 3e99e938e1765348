"""What every part of the REST API shares, and the resources of this app."""
