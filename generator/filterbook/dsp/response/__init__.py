"""Gain, phase and delays at given frequencies: the interface, and the exact methods behind it."""
