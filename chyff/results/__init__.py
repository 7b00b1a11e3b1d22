"""The result that users hold: its file, its values and its expansion."""
