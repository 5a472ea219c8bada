"""Secrets, OAuth, service files and notices."""
