"""Fits, and everything that is built from many fits."""
