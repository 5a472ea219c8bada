"""Wording, tables and plots, shared by the commands, the TUI and the digest."""
