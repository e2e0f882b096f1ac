"""Reads users' tables. Every table passes through `cells`, `table` and `numerals`."""
