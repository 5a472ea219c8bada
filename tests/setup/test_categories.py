"""Categories and the screener at set-up."""

from mailsort.settings.reading import load_settings
from tests.support.filing_scenarios import offer


def test_categories_are_previewed_and_their_folders_made_only_on_a_yes(desktop, person, server_flags):
    person.create("Orders")
    person.put(offer())
    folders, choices = (
        {*person.folders()},
        ["secret", "change", "categories", "", "change", "screener", "yes"],
    )

    said = desktop.run("setup", desktop.user, *server_flags, answers=[*choices, "no"]).said
    assert "would have matched 1 of" in said and "create Newsletters and Notifications" in said
    assert {*person.folders()} == folders

    desktop.run("setup", desktop.user, *server_flags, answers=[*choices, "yes"])
    settings = load_settings(desktop.config)
    assert [rule.to for rule in settings.rules] == ["Newsletters", "Orders", "Notifications"]
    assert {"Newsletters", "Notifications"} <= set(person.subscribed())
    assert [account.screen for account in settings.accounts.values()] == [True]


def test_flags_turn_both_on_and_the_rules_go_with_the_account(desktop, person, server_flags):
    flags = ["--password-stdin", "--categories", "--screen", "--account", "home"]
    desktop.run("setup", desktop.user, *server_flags, *flags, stdin="secret\n")
    assert desktop.accounts["home"].screen and len(load_settings(desktop.config).rules) == 3
    desktop.run("accounts", "remove", "home")
    assert load_settings(desktop.config).rules == ()
