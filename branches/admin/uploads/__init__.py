"""The pages of uploads and their profiles."""
