"""The pages on which analysts set methodologies and follow runs."""
