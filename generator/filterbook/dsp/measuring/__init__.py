"""The figures by which a response is described and judged."""
