"""What pruning does to the sorting: python -m bench.pruning INDEX"""

import random
from collections import Counter
from dataclasses import replace
from pathlib import Path

from bench.measuring import run_on_index, scaled
from mailsort.learning.filter import Filter
from mailsort.mail.files import read_index
from mailsort.mail.parse import parse
from mailsort.settings.schema import Retention, Settings
from mailsort.store.store import Store
from mailsort.terms import Label, Source, Verdict

LEARNED, JUDGED = scaled(3000), scaled(1000)
PRUNES = {
    "not pruned": Retention(),
    "max_labels at two thirds": Retention(max_labels=LEARNED * 2 // 3),
    "max_labels at a third": Retention(max_labels=LEARNED // 3),
    "every lesson groomed": Retention(rare_token_days=1e-9),
}


def main(index: Path, scratch: Path) -> None:
    paths = read_index(index)
    random.Random(1).shuffle(paths)
    mail = [(label, parse(path.read_bytes())) for label, path in paths[: LEARNED + JUDGED]]
    whole = Filter(Store.scratch(), Settings(scratch, scratch))
    with whole.store.transaction(), whole.model.bulk():
        for label, message in mail[:LEARNED]:
            whole.teacher.learn(message, label, Source.TRAINED)
    for title, retention in PRUNES.items():
        with whole.store.copy() as store:
            filter = Filter(store, replace(whole.settings, retention=retention))
            filter.upkeep.prune()
            judge = filter.judge.without_starter()
            tally = Counter((label, judge.score(message).verdict) for label, message in mail[LEARNED:])
        unsure = sum(tally[label, Verdict.UNSURE] for label in Label)
        lost, missed = tally[Label.HAM, Verdict.SPAM], tally[Label.SPAM, Verdict.HAM]
        print(f"{title:26} {unsure} unsure, {lost} ham to Spam, {missed} spam to the Inbox")


if __name__ == "__main__":
    run_on_index(main)
