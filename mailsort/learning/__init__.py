"""Judging, teaching and upkeep: all policy about what is believed."""
