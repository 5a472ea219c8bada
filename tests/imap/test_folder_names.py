import pytest

from mailsort.imap.mailbox import Namespaces
from tests.imap.test_folders import layout

CYRUS = {"namespaces": Namespaces("INBOX.", ("user.", "")), "delimiter": "."}


@pytest.mark.parametrize(
    "name",
    [
        *("Нежелательная почта", "Небажана пошта", "Önemsiz E-posta", "ÖNEMSİZ E-POSTA", "정크 메일"),
        *("Søppelpost", "Uønsket post", "Roskaposti", "Wiadomości-śmieci", "Wiadomosci smieci"),
        *("Nevyžádaná pošta", "Levélszemét", "Neželjena pošta", "Junk-E-Mail", "INBOX/spam", "อีเมลขยะ"),
    ],
)
def test_spam_is_found_by_its_name_in_many_languages(name):
    found = layout("Bills", name)
    assert (found.spam, found.roles[name], found.missing, found.problems) == (name, "spam", ["Unsure"], ())


@pytest.mark.parametrize(
    "name",
    [
        *("Bulk", "Quarantine", "Quarantäne", "learn-spam", "LearnSpam", "Spam 2024", "Old junk", "_Spam"),
        *("Probably Spam/2023", "Phishing", "Roskaposti 2019", "Work/Junk", "Trash-old", "Карантин"),
        "Casino spam",
    ],
)
def test_a_name_that_hints_at_junk_is_neither_ordinary_nor_sorted_into(name):
    found = layout(name)
    assert (found.roles[name], found.spam) == ("ignored", None)


@pytest.mark.parametrize(
    "name", ["Not spam", "NotSpam", "non-junk", "learn-ham", "Kein Spam", "Bulk orders", "Junkers", "Müller"]
)
def test_other_names_are_ordinary(name):
    assert layout("Junk", name).roles[name] == "ordinary"


def test_spam_is_created_only_where_no_folder_could_be_it():
    assert (
        layout().missing == layout("Sent", "Trash", "Archive", "Archive/2020").missing == ["Spam", "Unsure"]
    )
    unknown = layout("Sent", "Sothach")
    assert (unknown.spam, unknown.missing, unknown.target("spam")) == (None, ["Unsure"], None)
    assert "spam_folder" in unknown.problems[0]
    named = layout("Sothach", spam_folder="Rejects")
    assert (named.missing, named.problems) == (["Rejects", "Unsure"], ())


@pytest.mark.parametrize(
    ("shared", "server"),
    [
        ("Spam", CYRUS),
        ("Unsure", CYRUS),
        ("user.bob.Junk", CYRUS),
        ("Team/Spam", {"namespaces": Namespaces("", ("Team/",))}),
        ("Team", {"namespaces": Namespaces("", ("Team/",))}),
        ("Public Folders/Spam", {}),
    ],
)
@pytest.mark.parametrize("attribute", ["", "\\junk"])
def test_a_shared_folder_has_no_role_unless_the_config_names_it(shared, server, attribute):
    found = layout((shared, attribute), **server)
    assert (found.roles, found.shared) == ({"INBOX": "inbox"}, {shared})
    assert found.missing == [f"{found.prefix}Spam", f"{found.prefix}Unsure"]
    named = layout((shared, attribute), spam_folder=shared, **server)
    assert (named.spam, named.roles[shared]) == (shared, "spam")


def test_a_name_in_the_config_means_ones_own_folder_first():
    assert layout("Spam", "INBOX.Spam", spam_folder="Spam", **CYRUS).spam == "INBOX.Spam"


def test_watched_folders_are_found_as_people_write_them_and_the_rest_are_reported():
    wanted = ("Lists/python", "Shop", "Kosz")
    found = layout("INBOX.Junk", "INBOX.Kosz", "INBOX.Lists.Python", watch_folders=wanted, **CYRUS)
    assert (found.watched, found.roles["INBOX.Lists.Python"]) == (("INBOX.Lists.Python",), "ordinary")
    assert [problem.split('"')[1] for problem in found.problems] == ["Shop", "Kosz"]
