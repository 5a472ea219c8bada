"""Keyring, OAuth, provider presets, service files and notices."""
