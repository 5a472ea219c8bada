"""The methods by name. Only the chosen one is imported, since most runs need no other."""

from importlib import import_module

from mailsort.scoring.method import Method
from mailsort.settings.scoring import Scoring

_CLASSES = {
    "fisher": "fisher.Fisher",
    "spambayes": "spambayes.SpamBayes",
    "geometric": "geometric.Geometric",
    "graham": "graham.Graham",
    "burton": "burton.Burton",
    "graham-burton": "graham_burton.GrahamBurton",
    "markovian": "markovian.Markovian",
    "osb": "osb.Osb",
    "osb-unique": "osb_unique.OsbUnique",
    "osbf": "osbf.Osbf",
    "winnow": "winnow.Winnow",
}


def make_method(settings: Scoring) -> Method:
    module, name = _CLASSES[settings.method].split(".")
    method: type[Method] = getattr(import_module(f"mailsort.scoring.{module}"), name)
    return method(settings)
