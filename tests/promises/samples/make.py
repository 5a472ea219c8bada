"""Write the sample of a format that is about to be released: the last sample, migrated, with new counts.

    python -m tests.promises.samples.make

The sample of format 1 is the database that release 1.0's demo left.
"""

import gzip
import tempfile
from pathlib import Path

from mailsort.learning.filter import Filter
from mailsort.settings.schema import Settings
from mailsort.store.backups import back_up
from mailsort.store.schema import FORMAT
from mailsort.store.store import Store

if __name__ == "__main__":
    samples = Path(__file__).parent
    with tempfile.TemporaryDirectory() as folder:
        database, backup = Path(folder, "old.db"), Path(folder, "new.db")
        database.write_bytes(gzip.decompress((samples / f"format-{FORMAT - 1}.db.gz").read_bytes()))
        with Store.open(database) as store:
            Filter(store, Settings(database, database)).model.refresh()
            store.sql.run("VACUUM")
        back_up(database, backup)
        (samples / f"format-{FORMAT}.db.gz").write_bytes(gzip.compress(backup.read_bytes(), mtime=0))
