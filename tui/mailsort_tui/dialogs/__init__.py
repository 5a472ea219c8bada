"""What a pane opens over itself, to ask the person something."""
