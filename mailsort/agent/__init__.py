"""Observe the folders, plan, and carry the plan out."""
