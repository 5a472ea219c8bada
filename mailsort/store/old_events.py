"""Reading the English in which formats 1 and 2 stored events. Only the migration to format 3 uses it.

It is part of that migration, so it spells out the stored values and never changes.
"""

import json
import re

_RULE = r"(?: \[(?P<rule>[a-z-]+)\])?"
_LABEL = "(?P<label>ham|spam)"
_SOURCE = "(?P<source>dragged|marked|trained|first-run|found-in-spam|settled|filed|answered)"
_LEAVE = {
    "sorting is paused": "paused",
    "mailsort is still learning": "still-learning",
    "nothing is known of such mail yet": "nothing-known",
    "it is old mail": "old-mail",
    "it was already read or flagged": "already-read",
    "it has been placed before": "placed-before",
    "you may have put it there": "maybe-placed",
    "it was found in Spam": "found-in-spam",
    "it has been sorted before": "sorted-before",
    "another mailsort has sorted it": "sorted-by-another",
}
_COUNTED = {"learned": True, "counts unchanged": False}
_UNDONE = {"the move was undone": "move-undone"}
_WHY = f"(?P<leave>{'|'.join(_LEAVE)})"
_OUTCOME = f"(?P<counted>{'|'.join(_COUNTED)})"
_SENTENCES = {
    "scored": f"scored (?P<verdict>ham|unsure|spam)(?:; left alone, as {_WHY})?{_RULE}",
    "moved-by-another": f"moved to (?P<to>.+) by another mailsort{_RULE}",
    "moved": rf"moved to (?P<to>.+) \((?P<purpose>sort|file|rescue|undo|correction)\){_RULE}",
    # With " to " in a folder's name, nothing tells where the first name ends. That stays a sentence.
    "dragged": f"dragged from (?!.* to .* to )(?P<origin>.+) to (?P<to>.+?){_RULE}",
    "archived": f"archived from (?P<origin>.+?){_RULE}",
    "found-again": f"found again in (?P<to>.+?){_RULE}",
    "sent-back": f"rescued, and sent back to (?P<to>.+?){_RULE}",
    "labelled": rf"labelled {_LABEL} \({_SOURCE}(?:: (?P<rule>.+))?\)(?:; {_OUTCOME})?",
    "asked": rf"not labelled {_LABEL} \({_SOURCE}\), but asked about: (?P<reason>.+)",
    "unlabelled": r"label withdrawn(?: \((?P<reason>.+)\))?",
    "suggestion-accepted": "suggestion of (?P<to>.+) accepted",
    "suggestion-taken-back": "the accepted suggestion was taken back",
    "failed": r"left where it is\. (?P<text>.+)",
}


def event_from_sentence(sentence: str) -> str:
    """A JSON object of the event's kind and fields."""
    for kind, pattern in _SENTENCES.items():
        if found := re.fullmatch(pattern, sentence, re.DOTALL):
            fields = {key: _value(key, text) for key, text in found.groupdict().items() if text}
            return json.dumps({"kind": kind, **fields})
    return json.dumps({"kind": "text", "text": sentence})


def _value(key: str, text: str) -> object:
    if key == "counted":
        return _COUNTED[text]
    return {"leave": _LEAVE, "reason": _UNDONE}.get(key, {}).get(text, text)
