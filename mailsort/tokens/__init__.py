"""A message to the tokens that are counted."""
