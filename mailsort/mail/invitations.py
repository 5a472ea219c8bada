"""What a calendar shows of an invitation."""

import re

_SHOWN = re.compile(r"(?:SUMMARY|DESCRIPTION|LOCATION|URL|COMMENT)[;:]", re.IGNORECASE)
_MAX_PROPERTIES = 40


def event_texts(calendar: str) -> list[str]:
    """Line by line, since building the events would work out whatever time zones a sender defines."""
    from icalendar.parser import Contentline  # slow to import

    texts = []
    in_alarm = False
    for line in calendar.replace("\r", "").replace("\n ", "").replace("\n\t", "").split("\n"):
        if line.upper().rstrip() in ("BEGIN:VALARM", "END:VALARM"):
            in_alarm = line[0] in "Bb"
        elif not in_alarm and _SHOWN.match(line):
            try:
                _, _, value = Contentline(line).parts()  # type: ignore[no-untyped-call]
                texts.append(str(value).replace("\\n", "\n").strip())
            except ValueError:
                texts.append(line.partition(":")[2])
            if len(texts) == _MAX_PROPERTIES:
                break
    return list(dict.fromkeys(filter(None, texts)))
