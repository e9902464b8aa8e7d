"""The kinds of response, and the ways to make one from others."""
