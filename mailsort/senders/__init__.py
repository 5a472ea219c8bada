"""Who wrote a message: the server's checks, the person's record of the sender, and any warnings."""
