"""The plain data that analyses hand to `render`."""
