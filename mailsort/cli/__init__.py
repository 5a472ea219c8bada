"""The command line: thin commands whose heavy imports wait until they run."""
