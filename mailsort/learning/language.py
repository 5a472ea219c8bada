"""Whether a verdict of spam rests on the message's language alone.

Where a language has been seen only in spam, even its "the" and "and" are clues. Noticing that takes
no list of languages: the words of such a message are missing from good mail altogether.
"""

from dataclasses import replace

from mailsort.learning.filter import Filter
from mailsort.mail.message import Message
from mailsort.terms import Verdict
from mailsort.tokens.parts import first_words

_WORDS_READ = 100
# In a language of the person's, good mail holds far more than this share of any text's words.
_FOREIGN = 0.15
# A message with more than this share of its words in known spam repeats that spam.
_REPEATS = 0.8
_TELL_THE_LANGUAGE = ("subject", "content-type", "content-transfer-encoding", "content-language")


def rests_on_language(filter: Filter, message: Message, account: str | None) -> bool:
    """For a message that the words call spam."""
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
    if not in_ham < _FOREIGN <= in_spam <= _REPEATS:
        return False
    return filter.judge.score(_wordless(message), account).verdict is not Verdict.SPAM


def _wordless(message: Message) -> Message:
    """Its sender, route, links and form remain."""
    headers = [(name, "" if name.lower() in _TELL_THE_LANGUAGE else value) for name, value in message.headers]
    return replace(message, text="", headers=tuple(headers))
