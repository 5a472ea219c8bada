"""What a flood is made of: a new site each time, in several languages."""

import itertools

from tests.support import letters

_ASKS = [
    ("Please confirm your subscription", "Click to confirm your subscription:"),
    ("Bitte bestätigen Sie Ihre Anmeldung", "Bitte klicken Sie hier:"),
    ("Apstipriniet savu abonementu", "Noklikšķiniet uz saites:"),
    ("Welcome to our community", "Your account is ready:"),
]
_numbers = itertools.count()


def sign_up():
    site = f"site{(number := next(_numbers))}.example"
    subject, text = _ASKS[number % len(_ASKS)]
    words = [*letters.HAM_WORDS[:4], text, f"https://{site}/confirm?id={number}"]
    return letters.letter(words, sender=f"noreply@{site}", subject=subject)
