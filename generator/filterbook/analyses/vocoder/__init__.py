"""A bank of channels, with and without compensation of their delays."""
