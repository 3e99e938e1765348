"""The branch network, its periods and figures, who may see them, and background jobs."""
