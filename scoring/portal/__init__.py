"""The pages on which managers read ratings."""
