"""A spam sorter for your own IMAP accounts."""
