"""Replay, measures, tuning and significance."""
