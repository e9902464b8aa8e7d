"""A burst through a filter."""
