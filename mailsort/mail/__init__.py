"""From bytes to a message to tokens."""
