-- A place is a role and a folder. NULL stands for any folder of that role.
ALTER TABLE placements ADD COLUMN folder_name TEXT;
UPDATE placements SET folder_name = (
    SELECT name FROM copies JOIN folders f ON f.id = copies.folder
    WHERE copies.message = placements.message AND f.account = placements.account AND role = 'ordinary'
    AND arrival IS NULL ORDER BY marks & 8, found_at DESC
), settling_since = NULL WHERE place = 'ordinary';
ALTER TABLE placements ADD COLUMN keyword_seen INTEGER NOT NULL DEFAULT 0;  -- it is known to carry ours
CREATE INDEX placements_left ON placements (account, left_at) WHERE left_at IS NOT NULL;

ALTER TABLE moves ADD COLUMN source_folder TEXT;

-- marks gains 16 junk, 32 not junk and 64 sorted by a mailsort; 4 is flagged alone.
ALTER TABLE copies ADD COLUMN saved_at REAL;  -- its SAVEDATE
ALTER TABLE copies ADD COLUMN follows_at REAL NOT NULL DEFAULT 0;  -- the latest INTERNALDATE of a lower UID
ALTER TABLE copies ADD COLUMN uploaded INTEGER NOT NULL DEFAULT 0;  -- by an offline client

ALTER TABLE folders ADD COLUMN newest_at REAL NOT NULL DEFAULT 0;  -- the latest INTERNALDATE seen
UPDATE folders SET newest_at = (
    SELECT coalesce(max(min(received_at, found_at)), 0) FROM copies WHERE folder = id
);
ALTER TABLE folders ADD COLUMN missed INTEGER NOT NULL DEFAULT 0;  -- came and went between two looks
ALTER TABLE folders ADD COLUMN sampled_at REAL NOT NULL DEFAULT 0;  -- when its newest mail was last scored
ALTER TABLE folders ADD COLUMN sample TEXT NOT NULL DEFAULT '[]';  -- JSON: those scores

-- Mail that the server would not hand over, to be asked for again.
CREATE TABLE unfetched (
    folder INTEGER NOT NULL REFERENCES folders ON DELETE CASCADE,
    uid INTEGER NOT NULL,
    error TEXT NOT NULL,
    since REAL NOT NULL,
    retry_at REAL NOT NULL,
    PRIMARY KEY (folder, uid)
) WITHOUT ROWID;

-- Mail on which scoring or learning raised an error.
CREATE TABLE failures (
    message INTEGER NOT NULL REFERENCES messages ON DELETE CASCADE,
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    error TEXT NOT NULL,
    at REAL NOT NULL,
    PRIMARY KEY (message, account)
) WITHOUT ROWID;
