"""Gathering the facts that `route` decides on. The agent, the commands and the lab all come here."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from statistics import median_high

from mailsort.filing.choice import Choice
from mailsort.learning.filter import Filter
from mailsort.learning.language import rests_on_language
from mailsort.mail.kind import kind_of, links_lead_home
from mailsort.mail.message import Message
from mailsort.routing.decision import Decision
from mailsort.routing.floods import Floods, is_sign_up
from mailsort.routing.route import SPAM, Facts, InSpam, would_file
from mailsort.routing.rules import MailFacts, MatchedRule, RuleIndex
from mailsort.routing.screener import Screener
from mailsort.scoring.method import Explanation, Judgement
from mailsort.settings.rules import Rule
from mailsort.terms import Checks, Kind, Marks, Place, Verdict

_FEWEST_LABELS_TO_RESCUE = 5
_LATEST_GOOD_MAIL = 100


class Router:
    """The account is None for mail from a file."""

    def __init__(self, filter: Filter, rule_places: Callable[[], Mapping[str, Place]] | None = None) -> None:
        """`rule_places` has the server's folder for each rule's `to`. Without it, all are taken to exist."""
        self._filter = filter
        self._store = filter.store
        self._settings = filter.settings
        self._judge = filter.judge
        self._senders = filter.senders
        self._screener = Screener(filter.store, filter.settings, filter.senders)
        self._floods = Floods(filter.store)
        self._rule_places = rule_places
        self._rules: dict[str | None, RuleIndex] = {}

    def decide(
        self,
        message: Message,
        account: str | None = None,
        words: Judgement | None = None,
        ask_filing: Callable[[], Choice | None] | None = None,
        *,
        in_inbox: bool = True,
        still_learning: bool = False,
        dragged: bool = False,
        received_at: float | None = None,
    ) -> Decision:
        """Give `words` if the message has been scored already. A flood is told by `received_at`."""
        kind = kind_of(message)
        words = words or self._judge.score(message, account)
        facts = self._facts(message, account, words, kind.kind, dragged=dragged)
        if still_learning or not in_inbox:
            facts = replace(facts, in_inbox=in_inbox, still_learning=still_learning)
        if account and received_at is not None:
            flood = self._floods.under_way(account, received_at)
            sign_up = is_sign_up(message, facts.sender, kind.kind, facts.words.verdict, in_flood=flood)
            sign_up = sign_up and not self._store.survey.lay_in_inbox(account, message.sender_address)
            facts = replace(facts, flood=flood, confirms_sign_up=sign_up)
        if ask_filing and would_file(facts) and (choice := ask_filing()):
            facts = replace(facts, dragged_to=choice.folder if choice.by_drag else None, filing=choice.folder)
        return Decision.of(facts, kind)

    def decide_in_spam(self, message: Message, account: str, words: Explanation, marks: Marks) -> Decision:
        """For mail that another filter has junked: whether to rescue it."""
        kind = kind_of(message)
        facts = self._facts(message, account, words.judgement, kind.kind)
        return Decision.of(
            replace(facts, in_spam=self._in_spam(message, account, words.judgement, marks)), kind
        )

    def _facts(
        self, message: Message, account: str | None, words: Judgement, kind: Kind, *, dragged: bool = False
    ) -> Facts:
        if account is None and len(self._settings.accounts) == 1:
            [account] = self._settings.accounts
        sender = self._senders.profile(message, kind, account)
        spam_of_a_stranger = words.verdict is Verdict.SPAM and not (sender.known or sender.standing.junked)
        facts = Facts(
            words,
            sender,
            kind,
            links_lead_home=kind in (Kind.ACCOUNT, Kind.RECEIPT) and links_lead_home(message),
            stranger_cutoff=self._filter.strangers.cutoff_for(words),
            language_alone=spam_of_a_stranger
            and rests_on_language(self._filter, message, account, vouched=sender.checks is Checks.VOUCHED),
            dragged=dragged,
            screening=self._screener.screening(account, message, kind) if account else None,
        )
        return self._with_rules(facts, message, account) if self._settings.rules else facts

    def _with_rules(self, facts: Facts, message: Message, account: str | None) -> Facts:
        if account not in self._rules:
            self._rules[account] = RuleIndex(self._settings.rules, account)
        index = self._rules[account]
        found = index.first(MailFacts.of(message, facts.kind), categories=not facts.dragged)
        # The survey has no index by sender, so it is asked only where the answer could change the route.
        doubted = facts.words.verdict is not Verdict.HAM or facts.stranger_cutoff is not None
        matters = found is not None and doubted and facts.sender.checks is Checks.VOUCHED
        return replace(
            facts,
            lay_in_inbox=matters and self._store.survey.lay_in_inbox(account, message.sender_address),
            rule=found and MatchedRule(*found, self._place_of(found.rule)),
            named_in_rule=any(self._place_of(rule) != SPAM for rule in index.naming(message.sender_address)),
        )

    def _place_of(self, rule: Rule) -> Place | None:
        return self._rule_places().get(rule.to) if self._rule_places else rule.place

    def _in_spam(self, message: Message, account: str, words: Judgement, marks: Marks) -> InSpam:
        fewest = max(self._settings.learning.min_labels, _FEWEST_LABELS_TO_RESCUE)
        _, ham = self._store.ledger.sizes()
        own = self._judge.without_starter().score(message, account)
        usual = self._store.decisions.latest_ham_log_odds(account, _LATEST_GOOD_MAIL)
        return InSpam(
            log_odds=max(own.log_odds, words.log_odds) if ham >= fewest else None,
            usual_log_odds=median_high(usual or [0.0]),
            marked_junk=Marks.JUNK in marks,
        )
