"""All that is to be said of one spec: its analyses, verdicts and listings, put together."""
