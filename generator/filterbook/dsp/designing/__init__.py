"""Filters that meet a description."""
