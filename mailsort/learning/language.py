"""Whether a verdict of spam rests on the message's language alone.

Where a language has been seen only in spam, even its "the" and "and" are clues. Noticing that takes
no list of languages: the words of such a message are missing from good mail altogether.
"""

from dataclasses import replace

from mailsort.learning.filter import Filter
from mailsort.mail.kind import kind_of
from mailsort.mail.message import Message
from mailsort.terms import Kind, Verdict
from mailsort.tokens.parts import first_words

_WORDS_READ = 100
# In a language of the person's, good mail holds far more than this share of any text's words.
_FOREIGN = 0.15
# A message with more than this share of its words in known spam repeats that spam.
_REPEATS = 0.8
_TELL_THE_LANGUAGE = ("subject", "content-type", "content-transfer-encoding", "content-language")


def rests_on_language(filter: Filter, message: Message, account: str | None, *, vouched: bool) -> bool:
    """For a message that the words call spam. `vouched` is whether the server vouches for its sender."""
    words = {word for word in first_words(message.text, _WORDS_READ) if not word.isdigit()}
    if filter.method.name != "fisher" or not words:
        return False
    with filter.model.reading() as counts:
        # The shortest words are the commonest, and they alone clear most mail.
        short = sorted(words, key=len)[: len(words) // 4]
        known = counts.lookup(short)
        if sum(known[word][1] > 0 for word in short if word in known) >= _FOREIGN * len(words):
            return False
        known = counts.lookup(words)
        tallies = [known[word] for word in words & known.keys()]
    in_spam, in_ham = (sum(tally[side] > 0 for tally in tallies) / len(words) for side in (0, 1))
    if in_ham >= _FOREIGN or in_spam > _REPEATS:
        return False
    # A plain letter has no more than a name, a country and a provider, and those go with its language.
    if vouched and kind_of(message).kind is Kind.PERSONAL and not (message.links or message.attachments):
        return True
    without_words = filter.judge.score(_wordless(message), account)
    return in_spam >= _FOREIGN and without_words.verdict is not Verdict.SPAM


def _wordless(message: Message) -> Message:
    """Its sender, route, links and form remain."""
    headers = [(name, "" if name.lower() in _TELL_THE_LANGUAGE else value) for name, value in message.headers]
    return replace(message, text="", headers=tuple(headers))
