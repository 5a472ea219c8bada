"""The set-up dialogue, finding a server, and the doctor."""
