"""Sorting good mail into the person's own folders, with labels of its own that never touch a spam verdict."""
