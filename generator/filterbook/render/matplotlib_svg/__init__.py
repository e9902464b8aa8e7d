"""All that depends on matplotlib's internals: its SVG renderer, and the text that this writes."""
