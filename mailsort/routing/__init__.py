"""Where a message goes, and which step chose it."""
