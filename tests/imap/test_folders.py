import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mailsort.imap.folders import lay_out
from mailsort.imap.mailbox import Listed, Namespaces
from mailsort.imap.uids import in_set, uid_sets
from mailsort.settings.schema import Account


def layout(*folders, namespaces=None, delimiter="/", **account):
    """A folder is a name, or a name and its attribute."""
    pairs = [(folder, "") if isinstance(folder, str) else folder for folder in ("INBOX", *folders)]
    listing = [Listed(name, delimiter, frozenset([attribute])) for name, attribute in pairs]
    return lay_out(listing, namespaces or Namespaces(), Account("a", "example.org", 993, "me", **account))


@pytest.mark.parametrize(
    ("found", "spam", "unsure"),
    [
        (layout("Spam", ("Müll", "\\junk")), "Müll", "Unsure"),
        (layout("Spamverdacht", "UNSURE"), "Spamverdacht", "UNSURE"),
        (layout("INBOX.Junk", namespaces=Namespaces("INBOX."), delimiter="."), "INBOX.Junk", "INBOX.Unsure"),
        (layout("Spam", ("Folders", "\\noselect"), ("Labels", "\\noselect")), "Spam", "Folders/Unsure"),
        (layout(("Junk", "\\junk"), "Bad", spam_folder="Bad", unsure_folder="Maybe"), "Bad", "Maybe"),
        (layout("Müll", spam_folder="Mu\u0308ll"), "Müll", "Unsure"),
        (layout("Work/Junk"), None, "Unsure"),
    ],
)
def test_where_mail_is_sorted_to(found, spam, unsure):
    assert (found.spam, found.unsure) == (spam, unsure)


def test_only_a_folder_that_means_wanted_mail_is_ordinary():
    found = layout(
        *[
            ("Junk", "\\junk"),
            "Spam",
            "Deleted Items",
            "Deleted Items/Old",
            "Restored/Junk",
            "Drafts",
            "Sent Items",
        ],
        *["Lists", "Lists/Noisy", "Shared/Team", "Archives", "Archives/2025", "Bills"],
        namespaces=Namespaces("", ("Shared/",)),
        ignored_folders=("Lists",),
    )
    by_role = {
        role: {name for name in found.roles if found.roles[name] == role} for role in found.roles.values()
    }
    assert by_role["ordinary"] == {"Archives", "Archives/2025", "Bills"}
    assert by_role["spam"] == {"Junk", "Spam"}
    assert (found.sent, found.archives) == ("Sent Items", ("Archives", "Archives/2025"))


@settings(derandomize=True, database=None, deadline=None, max_examples=12)
@given(st.sets(st.integers(1, 300)), st.integers(0, 400))
def test_uid_sets_are_short_and_name_just_their_uids(small, spread):
    uids = small | {2**32 - 1 - 2 * n for n in range(spread)}
    sets = list(uid_sets(uids))
    assert all(len(text) <= 750 for text in sets)
    asked = [*range(1, 302, 3), *range(2**32 - 8, 2**32)]
    assert {uid for uid in asked if any(in_set(uid, text) for text in sets)} == uids & set(asked)


@pytest.mark.parametrize("key", ["file_into", "watch_folders"])
def test_the_config_can_vouch_for_a_doubtful_name_but_not_for_a_junk_folder(key):
    named = ("Lists/spamassassin", "Restored/Junk", "Junk/Old")
    found = layout(("Junk", "\\junk"), "Lists/spambayes", *named, **{key: named})
    assert [name for name, role in found.roles.items() if role == "ordinary"] == ["Lists/spamassassin"]
