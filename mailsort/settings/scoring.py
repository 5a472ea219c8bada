"""The `[scoring]` table: the method and its parameters."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scoring:
    method: str = "fisher"
    strength: float = 1.0
    prior: float = 0.5
    radius: float = 0.2
    ham_esf: float = 0.75
    spam_esf: float = 1.0
    q: float = 0.001
    ham_cutoff: float = 0.2
    spam_cutoff: float = 0.99
    thick_threshold: float = 8.0
