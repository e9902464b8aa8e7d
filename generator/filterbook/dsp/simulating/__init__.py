"""Signals through a filter."""
