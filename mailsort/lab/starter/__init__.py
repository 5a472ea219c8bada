"""Building and measuring the starter: `python -m mailsort.lab.starter --help`."""
