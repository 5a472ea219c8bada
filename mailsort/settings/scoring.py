"""The `[scoring]` table: the method and its parameters."""

from dataclasses import dataclass
from typing import Literal, get_args

from mailsort.settings.checks import require

MethodName = Literal[
    "fisher",
    "spambayes",
    "geometric",
    "graham",
    "burton",
    "graham-burton",
    "markovian",
    "osb",
    "osb-unique",
    "osbf",
    "winnow",
]


class _Default(float):
    """Tells a default from the same number written in the config."""


@dataclass(frozen=True)
class Scoring:
    method: MethodName = "fisher"
    strength: float = 0.4
    """Robinson's s: how many messages the prior is worth."""
    prior: float = 0.5
    """Robinson's x: the probability of a token that was never seen."""
    radius: float = 0.3
    """A token whose probability is nearer than this to 0.5 is not used."""
    group_exponent: float = 0.5
    """Of n tokens with the same counts, n to this power are used. 1 uses them all."""
    ham_esf: float = 0.55
    """The effective size factor of H: the share of the tokens that count as independent."""
    spam_esf: float = 0.5
    """The effective size factor of S."""
    q: float = 0.2
    """A message is unsure when H and S are both below this. 0 turns the test off."""
    ham_cutoff: float = _Default(0.12)
    """A score at or below this is ham."""
    spam_cutoff: float = 0.9985
    """A score at or above this is spam."""
    thick_threshold: float = 20.0
    """Ham is not counted if ln(H/S) is already this far on its side. Spam needs three quarters of it."""
    repeats: int = 4
    """How often a message's header and rare tokens may be counted again to reach that threshold."""

    @property
    def sets_ham_cutoff(self) -> bool:
        """Whether the person chose `ham_cutoff`. It then holds for all mail."""
        return not isinstance(self.ham_cutoff, _Default)

    def __post_init__(self) -> None:
        names = get_args(MethodName)
        require(self.method in names, "method", f"must be one of {', '.join(names)}")
        require(1e-6 <= self.strength <= 1e6, "strength", "must be from 0.000001 to 1000000")
        require(0.001 <= self.prior <= 0.999, "prior", "must be from 0.001 to 0.999")
        require(0 <= self.radius < 0.5, "radius", "must be at least 0 and below 0.5")
        require(0 <= self.group_exponent <= 1, "group_exponent", "must be from 0 to 1")
        require(1e-6 <= self.ham_esf <= 1, "ham_esf", "must be from 0.000001 to 1")
        require(1e-6 <= self.spam_esf <= 1, "spam_esf", "must be from 0.000001 to 1")
        require(0 <= self.q < 1, "q", "must be at least 0 and below 1")
        require(0 < self.ham_cutoff < 1, "ham_cutoff", "must be above 0 and below 1")
        require(0 < self.spam_cutoff < 1, "spam_cutoff", "must be above 0 and below 1")
        require(self.ham_cutoff <= self.spam_cutoff, "ham_cutoff", "must not be above spam_cutoff")
        require(self.thick_threshold >= 0, "thick_threshold", "must be at least 0")
        require(0 <= self.repeats <= 10, "repeats", "must be from 0 to 10")
