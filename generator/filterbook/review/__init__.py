"""Rules and their verdicts, masks, and changes between revisions."""
