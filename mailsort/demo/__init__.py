"""The embedded server and the sample mail."""
