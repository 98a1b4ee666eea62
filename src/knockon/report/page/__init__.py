"""The HTML page: one file with its text, drawings and script inside."""
