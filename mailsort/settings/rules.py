"""The person's rules, as the config's [[rules]] tables give them. `routing/rules.py` matches mail to them."""

import json
from dataclasses import dataclass, field, fields

from mailsort.settings.addresses import sender_entry
from mailsort.settings.checks import is_line, require
from mailsort.terms import Kind, Place, Role

MAX_SUBJECT = 200
_ROLES = {"inbox": Role.INBOX, "spam": Role.SPAM, "junk": Role.SPAM}


@dataclass(frozen=True, kw_only=True)
class Match:
    """Conditions on a message, which must all hold. With none, it matches all mail."""

    sender: str | None = field(default=None, metadata={"key": "from"})
    """An address, or a domain with those under it."""
    sent_to: str | None = None
    """The same, for anyone in To, Cc or Bcc."""
    list_id: str | None = field(default=None, metadata={"key": "list"})
    subject: str | None = None
    """Text that the subject contains. It is not a pattern."""
    kind: Kind | None = None

    def __post_init__(self) -> None:
        for name, key in (("sender", "from"), ("sent_to", "sent_to")):
            if (written := getattr(self, name)) is not None:
                object.__setattr__(self, name, sender_entry(key, written))
        if self.list_id is not None:
            # People paste the whole field, as in "Developers <dev.lists.example.org>".
            bare = self.list_id.rpartition("<")[2].partition(">")[0].strip().lower()
            require(is_line(bare), "list", 'must be the id in List-Id, such as "dev.lists.example.org"')
            object.__setattr__(self, "list_id", bare)
        if self.subject is not None:
            fits = is_line(self.subject) and len(self.subject) <= MAX_SUBJECT
            require(fits, "subject", f"must be one line of text, of at most {MAX_SUBJECT} characters")

    def conditions(self) -> dict[str, str]:
        """Those that are set, by their keys in the config."""
        values = {each.metadata.get("key", each.name): getattr(self, each.name) for each in _CONDITIONS}
        return {key: str(value) for key, value in values.items() if value is not None}

    @property
    def is_category(self) -> bool:
        """Whether it names only a kind. What the person then says of one sender comes before it."""
        return self.conditions().keys() == {"kind"}


_CONDITIONS = fields(Match)


@dataclass(frozen=True, kw_only=True)
class Rule(Match):
    to: str
    """A folder's name. "INBOX" and "Spam" mean those folders, whatever the server calls them."""
    account: str | None = None
    """None for every account."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require(is_line(self.to), "to", "must be the name of a folder")
        require(bool(self.conditions()), "", "would match all mail; add from, sent_to, list, subject or kind")

    @property
    def place(self) -> Place:
        """As far as the name can tell. The agent also asks the server."""
        role = _ROLES.get(self.to.lower())
        return Place(role) if role else Place(Role.ORDINARY, self.to)

    @property
    def key(self) -> str:
        """What the database knows it by. Its number changes as rules come and go."""
        return json.dumps(self.as_table())

    def as_table(self) -> dict[str, str]:
        """As the config has it."""
        return self.conditions() | {"to": self.to} | ({"account": self.account} if self.account else {})
