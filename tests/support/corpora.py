"""The public corpora, in the folder that MAILSORT_CORPORA names."""

import os
from pathlib import Path

from mailsort.mail.files import read_index
from tests.support.dovecot import require


def corpus(name):
    index = Path(os.environ.get("MAILSORT_CORPORA", "corpora"), name, "index")
    require(index.exists(), f"The {name} corpus")
    return read_index(index)
