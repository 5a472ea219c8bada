"""Why a message is put before the person, and what came of their answer."""

from collections import defaultdict

from rich.text import Text

from mailsort.services.review import Doubt
from mailsort.services.waiting import Waiting
from mailsort.services.workspace import Marked, ToReview, Unmarked
from mailsort.store.questions import Question
from mailsort.terms import Label, Source, Step
from mailsort.text import counted, printable
from mailsort.views.palette import Palette
from mailsort.views.wording import FOLDER_WORDS, LABEL_WORDS, for_you, listed, waiting_parts

_SIGNS = {
    Source.SETTLED: "You left it where it was",
    Source.DRAGGED: "It turned up outside Spam",
    Source.FILED: "You filed it",
    Source.ANSWERED: "You answered it",
}
_DOUBTS = {
    "impostor": "it may be from an impostor",
    "junk-keyword": "a mail program marked it as junk",
    "sure-spam": "it looked just like spam",
    "likely-spam": "it looked rather like spam",
    "flagged-by-filter": "another filter tagged it as spam",
    "known-spammer": "you called this sender's other mail spam",
    "trusted-sender": "you trust its sender",
    "regular-sender": "you keep this sender's other mail",
    "sure-ham": "it looked just like good mail",
    "not-junk-keyword": "a mail program marked it as not junk",
    "likely-ham": "it looked rather like good mail",
    "put-in-a-junk-like-folder": "that folder seems to be for junk",
    "sent-back-by-a-filter": "a filter may have sent it back after its rescue",
    "delivered-again": "it may just have been delivered again",
    "copy-outlasted-by-its-original": "that may be only a copy",
}


def kind_of(review: ToReview, message: int) -> str:
    doubt = review.queue.doubts.get(message)
    if message in review.queue.questions:
        return "question"
    if message in review.good_in_spam or doubt is Doubt.HAM_IN_SPAM:
        return "good in Spam"
    return "to file" if doubt is None else "in Unsure"


def kind_cell(review: ToReview, message: int, palette: Palette) -> Text:
    kind = kind_of(review, message)
    styles = {"in Unsure": palette.unsure, "good in Spam": palette.ham, "to file": palette.muted}
    return Text(kind, styles.get(kind, palette.accent))


def review_headline(review: ToReview) -> str:
    by_kind = defaultdict(list)
    for known in review.messages:
        by_kind[kind_of(review, known.id)].append(known.id)
    good = [*by_kind["good in Spam"], *(id for id in by_kind["question"] if id in review.good_in_spam)]
    parts = waiting_parts(Waiting.among(by_kind["question"], good, by_kind["in Unsure"]))
    parts += [f"{len(by_kind['to file']):,} to file"] if by_kind["to file"] else []
    return for_you(parts)


def asking(review: ToReview, message: int, palette: Palette) -> Text:
    """What is doubtful about the message, and the keys that answer."""
    kind, keys = kind_of(review, message), "Spam (s) or not (n)?"
    if group := review.queue.questions.get(message):
        text = question_text(group.question)
    elif kind == "to file":
        text, keys = f"It seems to belong in {review.suggestions[message]}.", "File it there (f)?"
    elif kind == "in Unsure" and _is_screened(review, message):
        text, keys = "Its sender is new.", "Let them in (n), or keep them out (s)?"
    else:
        text = "It waits in Unsure." if kind == "in Unsure" else "It is in Spam, but looks like good mail."
    if good := review.good_in_spam.get(message):
        age = f"{counted(int(good.age_days), 'day')} ago" if good.age_days >= 1 else "in the last day"
        text, keys = f"{text} It came {age}.", "Bring it out (n), or is it spam (s)?"
    if group and group.others:
        shared = "from this sender" if group.same_sender else "with this subject"
        keys = f"All {len(group.others) + 1:,} {shared}: spam (s) or not (n)?"
    return Text.assemble(printable(text), " ", (keys, palette.accent))


def _is_screened(review: ToReview, message: int) -> bool:
    return any(k.id == message and k.route and k.route.step is Step.SCREENER for k in review.messages)


def doubt_text(question: Question) -> str:
    return _DOUBTS.get(question.reason, "something speaks against that")


def question_text(question: Question, *, with_rule: bool = False) -> str:
    if question.reason == "taken-back":
        return f"It had been learned as {LABEL_WORDS[question.label]}, but that lesson was taken back."
    found = "It was found in Spam" if question.label is Label.SPAM else "It was among your good mail"
    rule = f" (contradicted: {question.reason})" if with_rule else ""
    return f"{_SIGNS.get(question.source, found)}, but {doubt_text(question)}{rule}."


def moving(where: str, agent_running: bool) -> str:
    return (
        f"moving to {where}" if agent_running else f"the agent is not running, so the move to {where} waits"
    )


def marked(done: Marked, agent_running: bool) -> str:
    what = f"{counted(done.messages, 'message')} " if done.messages > 1 else ""
    text = f"Marked {what}as {'spam' if done.label is Label.SPAM else 'not spam'}"
    if done.screened_senders:
        verb = "Kept out" if done.label is Label.SPAM else "Let in"
        text = f"{verb} {counted(done.screened_senders, 'sender')}, with {counted(done.messages, 'message')}"
    return f"{text}; {moving(FOLDER_WORDS[done.moving_to], agent_running)}." if done.moving_to else f"{text}."


def unmarked(done: Unmarked) -> str:
    if not (done.taken_back or done.labelled_since):
        return "There is nothing to undo."
    kept = f"; {done.labelled_since:,} had been changed again since" if done.labelled_since else ""
    return f"Took back {counted(done.taken_back, 'answer')}{kept}."


def accepted(folders: list[str], agent_running: bool) -> str:
    where = listed(sorted(set(folders)))
    return f"Accepted {counted(len(folders), 'suggestion')}; {moving(where, agent_running)}."
