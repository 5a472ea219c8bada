"""The methods by name. Only the chosen one is imported, since most runs need no other."""

from importlib import import_module

from mailsort.scoring.method import Method
from mailsort.settings.scoring import Scoring

_CLASSES = {
    "fisher": "fisher.Fisher",
    "spambayes": "methods.spambayes.SpamBayes",
    "geometric": "methods.geometric.Geometric",
    "graham": "methods.graham.Graham",
    "burton": "methods.graham.Burton",
    "graham-burton": "methods.graham.GrahamBurton",
    "markovian": "methods.chain_rule.Markovian",
    "osb": "methods.chain_rule.Osb",
    "osb-unique": "methods.chain_rule.OsbUnique",
    "osbf": "methods.osbf.Osbf",
    "winnow": "methods.winnow.Winnow",
}


def make_method(settings: Scoring) -> Method:
    module, name = _CLASSES[settings.method].rsplit(".", 1)
    method: type[Method] = getattr(import_module(f"mailsort.scoring.{module}"), name)
    return method(settings)
