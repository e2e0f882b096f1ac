"""Converts a Stock Synthesis 3.30 model into a scenario.

The `*_file` modules read its files by their structure. The others each write a part of the
scenario, and `convert` puts those together.
"""
