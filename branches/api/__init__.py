"""The network, the catalogue and uploads in the REST API."""
