"""A spam sorter for your own IMAP accounts. The names exported here are the whole public API."""

from typing import TYPE_CHECKING

from mailsort.errors import MailsortError
from mailsort.terms import Label, Reason, Verdict

if TYPE_CHECKING:
    from mailsort.classifier import Classifier

__all__ = ["Classifier", "Label", "MailsortError", "Reason", "Verdict"]


def __getattr__(name: str) -> object:
    # On demand, or every command would wait for the store and the parser to load.
    if name == "Classifier":
        from mailsort.classifier import Classifier

        return Classifier
    raise AttributeError(f"module 'mailsort' has no attribute {name!r}")
