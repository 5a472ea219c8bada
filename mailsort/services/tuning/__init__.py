"""Finding scoring parameters that suit the person's own mail."""
