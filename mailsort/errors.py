"""Failures that a person can act on. Each message is one line: what happened, and what to do next."""


class MailsortError(Exception):
    """Something failed."""

    exit_code = 1


class UsageError(MailsortError):
    """An argument names something that is missing or unfit."""

    exit_code = 2


class ConfigError(UsageError):
    """The config file is wrong."""


class StoreError(MailsortError):
    """The database cannot be read or written."""


class DamagedStoreError(StoreError):
    """The database file is corrupt."""


class ServerError(MailsortError):
    """A server cannot be reached or has failed. Trying again soon may work."""

    exit_code = 3


class SecretUnavailableError(ServerError):
    """The keyring or password command gave no secret. Nothing was sent, so trying again is harmless."""


class SignInError(ServerError):
    """The secret was refused. Trying again soon may lock the account."""
