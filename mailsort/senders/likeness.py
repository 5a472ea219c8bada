"""When a name or a domain passes for another. Pure: what the person knows is looked up in warnings.py."""

import re
import unicodedata
from functools import cache, lru_cache
from pathlib import Path

from mailsort.mail.hosts import site, unicode_label
from mailsort.mail.lookalikes import as_latin

_WORD = re.compile(r"[^\W_]+")
_LONGEST_NAME, _MOST_WORDS = 200, 6
_ASIDE = re.compile(r"(?<=\w)\W*[(|].*")
# What passes for another letter in a small font, beside Unicode's confusables.
_SAME_SHAPE = (("rn", "m"), ("vv", "w"), ("1", "l"), ("i", "l"), ("0", "o"), ("-", ""))
# Shorter labels are too often one letter from, or a part of, an honest stranger's.
_SHORTEST_LABEL, _SHORTEST_FOR_A_TYPO = 4, 6
# Firms send their bulk mail from sister domains such as shop-email.example.
_SISTER_WORDS = frozenset({"e", "em", "email", "emails", "mail", "mailer", "mailing", "news", "newsletter"})


@lru_cache(maxsize=1024)
def skeleton(text: str) -> str:
    """One spelling for all that look the same: `paypal` for `PayPa1` and `pаypal`."""
    text = _unaccented(text if text.isascii() else as_latin(text)).casefold()
    for written, read in _SAME_SHAPE:
        text = text.replace(written, read)
    return text


def label_of(domain: str) -> str:
    """The part that its owner chose, as a reader sees it: `bücher` for `shop.xn--bcher-kva.co.uk`."""
    return unicode_label(site(domain).partition(".")[0])


def name_key(display_name: str) -> str:
    """Its telling words in order of the alphabet, so `Marlow, Ines (Head office)` is `Ines Marlow`."""
    return key_of(_telling_words(_ASIDE.sub("", display_name[:_LONGEST_NAME])))


def key_of(words: list[str]) -> str:
    return " ".join(sorted(set(words)))


def names_within(display_name: str) -> list[list[str]]:
    """The whole name, and each run of its words that may be a name by itself, the longest first."""
    words = _telling_words(display_name)[:_MOST_WORDS]
    sizes = range(len(words) - 1, 1, -1)
    return [words, *(words[at : at + size] for size in sizes for at in range(len(words) - size + 1))]


def _telling_words(display_name: str) -> list[str]:
    words = map(skeleton, _WORD.findall(_unaccented(display_name[:_LONGEST_NAME])))
    return [word for word in words if len(word) > 1 and word not in _words("role_words")]


def is_distinctive(name: str, address: str) -> bool:
    """Whether this name key picks out the owner of the address, unlike `Ann`, `Support` or `John Smith`."""
    words = name.split()
    if len(words) != 1:
        return not _words("common_names").issuperset(words)
    if unicodedata.east_asian_width(name[0]) == "W":  # a whole name is written as one word there
        return len(name) > 2
    return names_its_domain(name, address) and name != skeleton(address.rpartition("@")[0])


def names_its_domain(name: str, address: str) -> bool:
    label = skeleton(label_of(address.rpartition("@")[2]))
    return 2 * sum(len(word) for word in name.split() if word in label) >= max(len(label), _SHORTEST_LABEL)


def search_keys(host: str) -> tuple[str, str, list[str]]:
    """How to find all that the host may imitate: a start and an end of its skeleton, and its whole parts.

    One typo leaves either the start or the end as it was, since a letter is left out between them.
    """
    label = label_of(host)
    whole, parts = skeleton(label), label.split("-")[:8]
    middle = (len(whole) - 1) // 2
    runs = ["".join(parts[start:end]) for end in range(len(parts) + 1) for start in range(end)]
    return whole[:middle], whole[middle + 1 :], list(map(skeleton, [*runs, *host.split(".")[-8:-2]]))


def imitates(host: str, known_site: str) -> bool:
    new_site = site(host)
    new, known = label_of(new_site), label_of(known_site)
    if new_site == known_site or len(known) < _SHORTEST_LABEL:
        return False
    if f".{known_site}." in f".{host}":
        return True
    if new == known:
        abroad = _is_abroad(new_site.partition(".")[2], known_site.partition(".")[2])
        return not (abroad or _names_nobody(known))
    return skeleton(new) == skeleton(known) or _is_typo(new, known) or _adds_a_word(new, known)


def _is_abroad(ending: str, known_ending: str) -> bool:
    """A firm has a domain in each country. But `.co` and `.cm` are registered to pass for others."""
    national = any(len(each.rpartition(".")[2]) == 2 for each in (ending, known_ending))
    return national and ending not in ("co", "cm", "om")


def _is_typo(new: str, known: str) -> bool:
    # Numbered domains, such as shop12 and shop13, are siblings.
    if len(known.replace("-", "")) < _SHORTEST_FOR_A_TYPO or any(map(str.isdigit, known)):
        return False
    from rapidfuzz.distance import OSA  # it takes 3 MB, and is seldom needed

    return OSA.distance(skeleton(new), skeleton(known), score_cutoff=1) <= 1


def _adds_a_word(new: str, known: str) -> bool:
    """With no hyphen to set it off, only a word such as `secure` counts: `bankside` is not `bank`."""
    before, found, after = new.partition(known)
    added = set(_WORD.findall(f"{before}-{after}"))
    set_off = f"-{known}-" in f"-{new}-" or (
        len(known) >= _SHORTEST_FOR_A_TYPO and all(len(word) > 3 and _names_nobody(word) for word in added)
    )
    return bool(found) and set_off and not _names_nobody(known) and not added <= _SISTER_WORDS


def _names_nobody(label: str) -> bool:
    """Many honest owners share a label such as `news` or `shop`."""
    return skeleton(label) in _words("role_words")


def _unaccented(text: str) -> str:
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))


@cache
def _words(file: str) -> frozenset[str]:
    lines = Path(__file__).with_name(f"{file}.txt").read_text(encoding="utf-8").splitlines()
    return frozenset(skeleton(word) for line in lines if not line.startswith("#") for word in line.split())
