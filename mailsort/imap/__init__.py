"""The connection, sign-in, folder roles, the safe move and IDLE."""
