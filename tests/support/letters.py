"""Small messages whose verdicts are never in doubt, once a few of each kind have been learned."""

import itertools

HAM_WORDS = [
    "agenda",
    "minutes",
    "garden",
    "recipe",
    "rehearsal",
    "budget",
    "draft",
    "picnic",
    "library",
    "bicycle",
    "harvest",
    "choir",
]
SPAM_WORDS = [
    "jackpot",
    "lottery",
    "pills",
    "casino",
    "winner",
    "bitcoin",
    "unclaimed",
    "guaranteed",
    "rolex",
    "loan",
    "miracle",
    "prize",
]

# The number makes each letter a message of its own, and gives no token. So a verdict never depends on
# how many letters other tests have written.
_numbers = itertools.count(1)


def letter(words, sender="someone@example.net", to="me@example.org", subject=None):
    number = next(_numbers)
    lines = [
        f"Received: by mx.example.org id {number}",
        f"From: {sender}",
        f"To: {to}",
        f"Subject: {subject or ' '.join(words[:2])}",
        f"Message-ID: <{number}@example.net>",
        "",
        " ".join(words),
        "",
    ]
    return "\r\n".join(lines).encode()


def ham(**headers):
    return letter(HAM_WORDS, **headers)


def spam(**headers):
    return letter(SPAM_WORDS, **headers)


def strange(**headers):
    """Shares no telling word with anything learned, so it is unsure."""
    number = next(_numbers)
    stem = "".join(chr(ord("a") + int(digit)) for digit in str(number))
    return letter([f"zq{stem}{end}" for end in "abcdef"], **headers)


def half_spam(**headers):
    """Leans to spam, though less than `spam` does."""
    return letter(SPAM_WORDS[2:6], subject="hello", **headers)


def uploaded(raw):
    """As mbsync uploads it."""
    return raw.replace(b"\r\n\r\n", b"\r\nX-TUID: 0aB1cD2eF3gH\r\n\r\n", 1)
