"""Exact gradients of array arithmetic: record it once, then replay it in compiled code."""
