-- A rebuild fills these beside lessons and counts, and then the two pairs swap names. Otherwise they are empty.
CREATE TABLE spare_lessons (
    message INTEGER PRIMARY KEY REFERENCES ledger (message),
    messages INTEGER NOT NULL,
    groomed INTEGER NOT NULL DEFAULT 0,
    tokens BLOB NOT NULL  -- zlib of a JSON object: what each token added to the counts
);

CREATE TABLE spare_counts (
    token TEXT PRIMARY KEY,
    spam INTEGER NOT NULL,
    ham INTEGER NOT NULL
) WITHOUT ROWID;

ALTER TABLE model ADD COLUMN outdated INTEGER NOT NULL DEFAULT 0;  -- usable, but a rebuild is owed
