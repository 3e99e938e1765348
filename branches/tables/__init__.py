"""Bytes in, a typed table and its problems out; and spreadsheets that are safe to open."""
