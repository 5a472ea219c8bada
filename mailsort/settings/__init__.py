"""The config file, typed and checked."""
