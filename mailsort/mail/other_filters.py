"""The marks that other spam filters leave in a header: subject tags and verdict fields."""

import re
from collections.abc import Iterable

_SUBJECT_CHARS = 1000
_SPAM = (
    r"(?:spam(?:-?verdacht|verdächtig|my)?|junk(?:[ -]?(?:e-?)?mail)?|bulk|phish(?:ing)?|uce|ube|спам"
    r"|pourriel|(?:courrier )?indésirable|(?:correo )?no deseado|(?:posta )?indesiderat[ao]"
    r"|lixo eletrônico|ongewenst|skräppost|søppelpost|uønsket|roskaposti|levélszemét|nevyžádaná pošta"
    r"|istenmeyen|ανεπιθύμητο|垃圾[邮郵]件|迷惑メール|スパム|스팸(?:메일)?)"
)
_HEDGE = (
    r"(?:possibl[ey]|probabl[ey]|potential|suspect(?:ed)?|suspicious|likely|maybe|marked as|detected"
    r"|may be|this is|probability|definitely|high|low|medium|score|level|warning|alert|message|e-?mail"
    r"|norton anti|möglicher(?:weise)?|vermutlich"
    r"|posible|possibile|probabile|possível|provável|mogelijke?|возможно|вероятно|疑似)"
)
_FILLER = rf"(?:{_HEDGE}|[\d\s.,:;=/%?!_+-]){{0,24}}+"
_TAG = (
    rf"[\[{{(<【*#+=!-]{{1,12}}+{_FILLER}{_SPAM}(?:{_HEDGE}|[\d\s.,:;=/%?_]|\([\d\s./]{{1,12}}\)){{0,24}}+"
    r"(?:[\]})>】*#+=!]|-(?!\w)){1,12}+(?:\s?[\[(]\d[\d./]{0,10}[\])])?:?"
)
# Whatever else a site puts in its tag, capitals tell it from a list's name, such as [spam-talk].
_SHOUTED = r"(?-i:\b(?:SPAM|JUNK|Spamverdacht)\b)"
_SITES_TAG = (
    rf"[\[{{][^\[\]{{}}]{{0,24}}?{_SHOUTED}(?!-L\b)[^\[\]{{}}]{{0,24}}+[\]}}]"
    rf"|\*{{2,12}}+[^*]{{0,24}}?{_SHOUTED}[^*]{{0,24}}+\*{{2,12}}+(?!\s?[\[(]\d|:)"
    rf"|(?-i:SPAM)\s[|-](?=\s)"
)
_PREFIX = rf"(?:{_HEDGE}\s)?{_SPAM}(?:-\w{{3,6}})?\s?(?:\?:?|:)"
# These two are slow to compile, and few subjects get as far as needing them.
_OPENING_TAGS = rf"(?i)(?:\s*(?:{_SITES_TAG}|{_TAG}|{_PREFIX})){{1,5}}"
# Further on, a tag is quoted from an earlier message or follows a list's own. "anti-spam-law" is none.
_LATER_TAG = rf"(?i)(?=[\[{{(<【*]){_TAG}\s*"
_MENTION = re.compile(_SPAM)

_YES = r"\s*(?:yes|true|spam|y\b|1\b)"
_VERDICTS = {
    **dict.fromkeys(("x-spam", "x-spam-flag", "x-spam-status", "x-is-spam", "x-spamflag"), _YES),
    **dict.fromkeys(("x-rspamd-spam", "x-suspected-spam", "x-ovh-spam-status", "x-recommended-junk"), _YES),
    **dict.fromkeys(("x-bogosity", "x-dspam-result", "x-spambayes-classification", "x-vr-status"), _YES),
    **dict.fromkeys(("x-barracuda-spam-status", "x-barracuda-spam-flag", "x-gm-spam", "x-gm-phishy"), _YES),
    **dict.fromkeys(("x-yahoofilteredbulk", "x-spam-prev-subject"), ""),
    **dict.fromkeys(("x-rspamd-action", "x-spam-action"), "add.header|rewrite.subject|reject|junk"),
    **dict.fromkeys(("x-ms-exchange-organization-scl", "x-ms-exchange-organization-pcl"), "[5-9]"),
    **dict.fromkeys(("x-crm114-status", "x-text-classification", "x-cmae-verdict"), _YES),
    "x-ses-spam-verdict": "fail",
    "x-spamd-result": r"\w+: true",
    "x-forefront-antispam-report": r".*\b(?:sfv:(?:spm|sks|skb|blk)|scl:[5-9])",
    "x-microsoft-antispam-mailbox-delivery": r".*\bdest:j",
    "x-apple-action": "junk",
    "x-gmx-antispam": "[1-9]",
    "x-ui-filterresults": "junk",
    "x-yandex-spam": "4",
    "x-proofpoint-spam-details": r"rule=\w*(?<!not)spam",
}

# Many products put their own name before the usual words.
_PRODUCTS_VERDICT = re.compile(
    r"x-(?:[\w-]{0,40}(?:spam|junk))(?:experts)?(?:-?(?:flag|status|state|class|verdict|result|action|tag))?"
)
_DENIAL = re.compile(r"(?:no[nt]?|anti)-?(?:spam|junk)$")
_SAYS_SPAM = re.compile(r"\s*(?:yes|true|spam|junk)\b", re.IGNORECASE)


def untagged(subject: str) -> str:
    """The subject without another filter's verdict, such as `[SPAM]`."""
    subject = subject[:_SUBJECT_CHARS]
    if not mentions_spam(subject):
        return subject
    tags = re.match(_OPENING_TAGS, subject)
    return re.sub(_LATER_TAG, "", subject[tags.end() if tags else 0 :]).strip()


def mentions_spam(text: str) -> bool:
    # A search that ignores case is ten times slower.
    return bool(_MENTION.search(text.lower()) if text.isascii() else re.search(_SPAM, text, re.I))


def calls_it_spam(headers: Iterable[tuple[str, str]]) -> bool:
    """Whether a subject tag or a field gives a filter's verdict of spam."""
    for name, value in headers:
        field = name.lower()
        if field == "subject":
            if mentions_spam(value[:_SUBJECT_CHARS]) and re.match(_OPENING_TAGS, value):
                return True
        elif field.endswith("mailscanner-spamcheck"):  # the site's own name comes before it
            if value.lower().startswith("spam"):
                return True
        elif field in _VERDICTS:
            if re.match(_VERDICTS[field], value[:_SUBJECT_CHARS], re.IGNORECASE):
                return True
        elif _PRODUCTS_VERDICT.fullmatch(field) and _SAYS_SPAM.match(value) and not _DENIAL.search(field):
            return True
    return False
