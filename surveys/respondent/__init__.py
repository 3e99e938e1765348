"""The pages on which experts and clients answer."""
