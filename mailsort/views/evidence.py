"""The evidence laid out for a terminal of any width. `explain` and the TUI both show it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.style import Style
from rich.table import Table
from rich.text import Text

from mailsort.scoring.method import Clue
from mailsort.services.evidence import Evidence
from mailsort.services.grounds import is_recognisable
from mailsort.services.impostors import is_suspect
from mailsort.services.vocabulary import one_side
from mailsort.terms import Step, Verdict
from mailsort.text import counted, printable
from mailsort.views.cells import clue_bar, fit, long_time, mail_text, outcome_style, subject_cell, token_cell
from mailsort.views.clues import ClueWords
from mailsort.views.events import event_text
from mailsort.views.filing import clue_text, filing_line
from mailsort.views.marked_text import Marker
from mailsort.views.palette import Palette
from mailsort.views.reasons import RULES, why_it_happened
from mailsort.views.review import question_text
from mailsort.views.routes import set_aside_note
from mailsort.views.score_bars import score_bars
from mailsort.views.who import ADVICE, impostor_mark, kind_phrase, sender_phrase, warning_text
from mailsort.views.wording import (
    FOLDER_WORDS,
    VERDICT_WORDS,
    label_story,
    outcome,
    place,
    putting_back,
    score_text,
)

_TWO_COLUMNS = 130
_TWO_TOKEN_LISTS = 66
_GAP = 3
_LABEL = 9
_SENDER_CHARACTERS = 200
_CHARACTERS = 4000
_GLANCE = 600
_DECISIVE_SHOWN = 6
_FILING_CLUES = 3
_STARTER = "°"


@dataclass(frozen=True)
class EvidenceView:
    evidence: Evidence
    palette: Palette
    tokens: int | None = 12
    """How many to list on each side. None lists them all, each on a line of its own."""
    text_first: bool = False
    """For a person who is judging the message, and not the model."""
    numbers: bool = False
    """Whether to show the score, H, S, q, the effective size factors and each f(w)."""
    way_to_numbers: str = ""
    """The key or flag that shows them."""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield from self._parts(options.max_width)
        if self.way_to_numbers and not self.numbers:
            yield Text(
                f"\n{self.way_to_numbers} shows the score, and the numbers behind it.", self.palette.muted
            )

    @property
    def _is_listed(self) -> bool:
        return self.evidence.decision.route.step in (Step.ALLOWED, Step.BLOCKED)

    def _parts(self, width: int) -> Iterator[RenderableType]:
        yield from self._warning()
        yield self._sentence()
        if self.text_first:
            yield from (*self._text(_GLANCE), Text(), *self._who_and_what(), *self._grounds(width))
            return
        yield from self._about(width)
        if width < _TWO_COLUMNS:
            yield from (*self._grounds(width), *self._message(width))
            return
        left = (width - _GAP) * 3 // 5
        right = width - _GAP - left
        yield _beside((self._grounds(left), left), (self._message(right), right))

    @property
    def _is_suspect(self) -> bool:
        known = self.evidence.known
        return is_suspect(known) if known and known.warnings else bool(self.evidence.decision.warnings)

    def _warning(self) -> Iterator[Text]:
        sender, style = self.evidence.decision.sender, self.palette.spam
        if sender and self._is_suspect:
            claim = printable(warning_text(sender))
            yield Text.assemble(impostor_mark(self.palette), (claim, style + Style(bold=True)), f" {ADVICE}")

    def _sentence(self) -> Text:
        evidence = self.evidence
        known, verdict = evidence.known, evidence.decision.treated.verdict
        if known and evidence.as_decided:
            start, style = outcome(known), outcome_style(known, self.palette)
        else:
            start, style = (
                VERDICT_WORDS[verdict] + (", as judged now" if known else ""),
                self.palette.of(verdict),
            )
        if self._is_suspect and evidence.decision.route.step in (Step.WARNING, Step.NOT_RESCUED):
            reason = "it may be from an impostor. If it is really theirs, drag it to the Inbox"
        else:
            reason = why_it_happened(evidence.decision, evidence.grounds, evidence.filing)
        return Text.assemble(
            (printable(f"{start}:"), style + Style(bold=True)), (f" {printable(reason)}.", "bold")
        )

    def _about(self, width: int) -> Iterator[RenderableType]:
        evidence, palette = self.evidence, self.palette
        about = evidence.known or evidence.message
        if about and self.numbers:  # the score and the first clues must fit on a small screen
            subject = subject_cell(about.subject, palette)
            yield fit(Text.assemble(subject, "  ", mail_text(about.sender, palette.muted)), width)
        elif about:
            yield Text()
            yield self._row("Subject", fit(subject_cell(about.subject, palette), width - _LABEL))
            yield self._row("From", mail_text(about.sender[-_SENDER_CHARACTERS:]).plain)
        if not self.numbers:
            yield from self._who_and_what()
        if facts := Text(printable(" · ".join(self._facts())), palette.muted):
            yield facts if self.numbers else self._row("", facts)
        if evidence.question:
            question = question_text(evidence.question, with_rule=self.numbers)
            yield Text(printable(f"A question for you. {question}"), palette.accent)

    def _who_and_what(self) -> Iterator[Table]:
        decision = self.evidence.decision
        if note := set_aside_note(decision.sender):
            yield self._row("Sender", Text(note, self.palette.unsure))
        elif decision.sender and not self._is_suspect:  # an impostor may pass the checks for its own domain
            yield self._row("Sender", sender_phrase(decision.sender))
        if decision.kind:
            yield self._row("Kind", kind_phrase(decision.kind))

    def _row(self, label: str, text: Text | str) -> Table:
        grid = Table.grid()
        grid.add_column(width=_LABEL, style=self.palette.muted)
        grid.add_column(overflow="fold")
        grid.add_row(label, Text(text) if isinstance(text, str) else text)
        return grid

    def _facts(self) -> Iterator[str]:
        evidence = self.evidence
        if not (known := evidence.known):
            return
        yield f"id {known.id}"
        yield f"decided {long_time(known.at)}" if evidence.as_decided else "no decision kept, so scored now"
        if back := putting_back(known):
            yield back.lower()
        if evidence.where:
            yield f"now in {place(evidence.where)}"
        move = evidence.open_move
        if move and not back and evidence.where and move.target is not evidence.where.place:
            yield f"to be moved to {move.target_folder or FOLDER_WORDS[move.target]}"
        if known.label:
            yield label_story(known, with_rule=self.numbers)

    def _rule(self, title: str, width: int, remark: Text | str = "") -> Iterator[Text]:
        line = Text.assemble((title, self.palette.accent + Style(bold=True)), " ")
        if remark:
            line.append_text(Text.assemble(remark, " ", style=self.palette.muted))
        yield Text()
        yield fit(line.append("─" * (width - line.cell_len), self.palette.faint), width)

    def _grounds(self, width: int) -> Iterator[RenderableType]:
        explanation = self.evidence.explanation
        if self.numbers:
            yield from self._score(width)
        yield from self._filing(width)
        yield from self._rule("Clues", width, "and how often each was seen in your mail")
        if not any(clue.used for clue in explanation.clues):
            yield Text("None.", self.palette.muted)
        elif self.tokens and width >= _TWO_TOKEN_LISTS:
            half = (width - _GAP) // 2
            yield _beside((self._side(Verdict.SPAM, half), half), (self._side(Verdict.HAM, half), half))
        else:
            yield from (*self._side(Verdict.SPAM, width), Text(), *self._side(Verdict.HAM, width))
        yield from self._starter()
        for cut in explanation.cuts:
            yield Text(f"Cut short: {printable(cut)}.", self.palette.unsure)
        if self.numbers or self._is_listed:
            yield from self._rule("What would change it", width)
            yield self._decisive()
        if self.numbers:
            yield Text()
            yield from self._who_and_what()
        yield from self._history(width)

    def _score(self, width: int) -> Iterator[Text]:
        explanation, muted = self.evidence.explanation, self.palette.muted
        judged, (spam, ham) = explanation.judgement, explanation.totals
        yield from self._rule("Score", width, f"by {explanation.method}")
        yield Text(
            f"{judged.verdict.title()} by the rule {judged.reason}: {RULES.get(judged.reason, 'see above')}."
        )
        route = self.evidence.decision.route
        yield Text(printable(f"Routed to {route.to} by the step {route.step}."))
        yield from score_bars(self.evidence, width, self.palette)
        exact = {"I": judged.score, "ln(H)": judged.log_h, "ln(S)": judged.log_s}
        for values in (exact, explanation.parameters):
            pairs = (f"{name}={value:.10g}" for name, value in values.items() if value is not None)
            yield Text(", ".join(pairs), muted)
        yield Text(
            f"The counts held {ham:,} ham and {spam:,} spam. That can differ from the labels in `status`: "
            "a message counts only if it had something to teach, and may count more than once.",
            muted,
        )

    def _filing(self, width: int) -> Iterator[Text]:
        if filing := self.evidence.filing:
            line = filing_line(filing)
            yield from self._rule("Filing", width)
            yield Text(printable(f"{line[0].upper()}{line[1:]}."))
            for clue in filing.choice.clues[: None if self.numbers else _FILING_CLUES]:
                yield Text(printable(clue_text(clue, filing.choice)), self.palette.muted)

    def _starter(self) -> Iterator[Text]:
        explanation = self.evidence.explanation
        if any(clue.used and clue.token in explanation.starter for clue in explanation.clues):
            carried = " That decided here." if explanation.judgement.by_starter else ""
            yield Text(
                f"{_STARTER} Goes partly by other people's mail (the starter).{carried}",
                self.palette.muted,
            )

    def _side(self, kind: Verdict, width: int) -> Iterator[Text]:
        palette = self.palette
        clues = one_side(self.evidence.explanation.clues, spammy=kind is Verdict.SPAM)
        shown = self._named(clues)[: self.tokens]
        digits = max([4, *(len(str(count)) for _, clue in shown for count in (clue.spam, clue.ham))])
        length = 4 if width < 44 else 6 if width < 60 else 12
        figure = 6 if self.numbers else 0
        room = max(width - length - 2 * digits - figure - 3, 4)
        starter = self.evidence.explanation.starter
        title = Text.assemble(
            ("For spam" if kind is Verdict.SPAM else "For good mail", palette.of(kind) + Style(bold=True)),
            (f" {len(clues):,}", palette.muted),
        )
        heads = f" {'f(w)' if self.numbers else '':{length + figure}} {'spam':>{digits}} {'good':>{digits}}"
        yield Text.assemble(fit(title, room), (heads, palette.muted))
        for name, clue in shown:
            yield Text.assemble(
                fit(name, room),
                (_STARTER if clue.token in starter else " ", palette.accent),
                (f"{score_text(clue.probability)} " if self.numbers else "", palette.of(kind)),
                clue_bar(clue, length, palette),
                (f" {clue.spam:{digits}} {clue.ham:{digits}}", palette.muted),
            )
        if len(clues) > len(shown):
            yield Text(f"… and {len(clues) - len(shown):,} more", palette.muted)

    def _named(self, clues: list[Clue]) -> list[tuple[Text, Clue]]:
        """In plain words, those that a person can recognise come first, and each wording stands once."""
        if self.numbers:
            return [(token_cell(clue.token, self.palette), clue) for clue in clues]
        words = ClueWords(self.evidence.message)
        named: dict[str, Clue] = {}
        for clue in sorted(clues, key=lambda clue: not is_recognisable(clue.token)):
            named.setdefault(words(clue.token), clue)
        return [(mail_text(name), clue) for name, clue in named.items()]

    def _decisive(self) -> Text:
        decisive, explanation, palette = self.evidence.decisive, self.evidence.explanation, self.palette
        if self._is_listed:
            return Text("Only taking the sender off the list, with `mailsort senders remove`.")
        if explanation.method != "fisher":
            return Text("This is worked out for the fisher method only.", palette.muted)
        if decisive is None:
            return Text("No removal of clues would change the verdict.")
        removed = decisive.removed
        tokens = [
            mail_text(clue.token, palette.leaning(clue.probability))
            for clue in removed[: self.tokens and _DECISIVE_SHOWN]
        ]
        if len(removed) > len(tokens):
            tokens.append(Text(f"{len(removed) - len(tokens):,} more", palette.muted))
        return Text.assemble(
            f"Without {counted(len(removed), 'clue')} it would be ",
            (VERDICT_WORDS[decisive.verdict].lower(), palette.of(decisive.verdict) + Style(bold=True)),
            ": ",
            Text(" · ").join(tokens),
        )

    def _message(self, width: int) -> Iterator[Text]:
        key = Text.assemble(
            ("like spam", self.palette.word(1)), " ", ("like good mail", self.palette.word(0))
        )
        yield from (*self._rule("Message", width, key), *self._text(_CHARACTERS))

    def _text(self, characters: int) -> Iterator[Text]:
        if message := self.evidence.message:
            yield from Marker(self.evidence.explanation.clues, self.palette).message(message, characters)
        else:
            yield Text("Its text is not stored.", self.palette.muted)

    def _history(self, width: int) -> Iterator[Text]:
        if self.evidence.history:
            yield from self._rule("History", width)
        for at, event in self.evidence.history:
            words = event_text(event, with_names=self.numbers)
            yield Text.assemble((f"{long_time(at)}  ", self.palette.muted), printable(words))


def _beside(left: tuple[Iterable[RenderableType], int], right: tuple[Iterable[RenderableType], int]) -> Table:
    """Two columns, each given with its width."""
    grid = Table.grid()
    for width in (left[1], _GAP, right[1]):
        grid.add_column(width=width, overflow="fold")
    grid.add_row(Group(*left[0]), "", Group(*right[0]))
    return grid
