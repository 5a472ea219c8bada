"""The mailbox simulation's outcome, a column for each person."""

from collections.abc import Callable, Sequence

from mailsort.lab.simulation.habits import Habits
from mailsort.lab.simulation.weeks import Experience
from mailsort.text import counted
from mailsort.views.lab_tables import print_table, say


def print_experiences(runs: Sequence[tuple[Habits, Experience]], messages: int) -> None:
    """The first run is the one that was told every truth."""
    habits, told = runs[0]
    rows: dict[str, Callable[[Experience], str]] = {
        "Ham sent to Spam": lambda got: f"{got.ham_to_spam:,}",
        "Spam left in Inbox": lambda got: f"{got.spam_to_inbox:,}",
        "Unsure": lambda got: f"{got.unsure:,}",
        "Cost": lambda got: f"{got.cost:,.1f}",
        "Above told all": lambda got: f"{got.cost - told.cost:+,.1f}",
        "False labels": lambda got: f"{got.false_label_percent:.1f}%",
        "Open questions": lambda got: f"{got.questions:,}",
        "Days with an alarm": lambda got: f"{got.alarm_days:,}",
    }
    if habits.impostors:
        rows["Impostors in Inbox"] = lambda got: f"{got.impostors_in_inbox:,} of {got.impostors:,}"
    if habits.rescue:
        rows["Ham rescued"] = lambda got: f"{got.ham_rescued:,} of {got.ham_junked_by_provider:,}"
        rows["Spam rescued"] = lambda got: f"{got.spam_rescued:,} of {got.spam_junked_by_provider:,}"
    days = counted(-(-messages // habits.per_day), "day")
    say(f"{counted(messages, 'message')} in {days}, after {habits.history:,} of history\n")
    print_table(
        ["", *("Told all" if person.told else f"Corrects {person.corrects:.0%}" for person, _ in runs)],
        ([name, *(cell(got) for _, got in runs)] for name, cell in rows.items()),
    )
    say(
        f"\nThe cost is 10 a ham in Spam, 1 a spam in Inbox and 0.2 an unsure, over the {told.ham:,} ham and"
        f" {told.spam:,} spam that mailsort was free to move. It leaves out {told.ham_junked_by_provider:,}"
        f" ham that the provider junked, and {told.spam_read_first:,} spam that the phone read first."
    )
