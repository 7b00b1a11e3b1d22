"""Writing a file whole or not at all. Both packages write through here."""
