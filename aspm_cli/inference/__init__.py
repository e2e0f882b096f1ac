"""Finds a minimum and measures the uncertainty about it. It knows nothing of fish."""
