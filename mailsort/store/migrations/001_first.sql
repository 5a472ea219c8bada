PRAGMA application_id = 1836282484;
PRAGMA user_version = 1;

CREATE TABLE state (
    key TEXT PRIMARY KEY,
    value TEXT NOT NULL  -- JSON
);

CREATE TABLE messages (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    identity TEXT NOT NULL UNIQUE,
    message_id TEXT,
    sender TEXT NOT NULL,
    sender_address TEXT NOT NULL,
    subject TEXT NOT NULL,
    known_at REAL NOT NULL,
    placed_by TEXT,  -- 'agent' or 'person'; either way it is never sorted again
    forgotten INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX messages_by_sender ON messages (sender_address);

CREATE TABLE texts (
    message INTEGER PRIMARY KEY REFERENCES messages ON DELETE CASCADE,
    raw BLOB NOT NULL  -- zlib
);

CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    message INTEGER NOT NULL REFERENCES messages ON DELETE CASCADE,
    at REAL NOT NULL,
    what TEXT NOT NULL
);
CREATE INDEX events_by_message ON events (message);

CREATE TABLE ledger (
    position INTEGER PRIMARY KEY AUTOINCREMENT,
    message INTEGER NOT NULL UNIQUE REFERENCES texts,
    label TEXT NOT NULL CHECK (label IN ('ham', 'spam')),
    source TEXT NOT NULL,
    labelled_at REAL NOT NULL
);
CREATE INDEX ledger_by_label ON ledger (label);

CREATE TABLE lessons (
    message INTEGER PRIMARY KEY REFERENCES ledger (message),
    messages INTEGER NOT NULL,
    groomed INTEGER NOT NULL DEFAULT 0,
    tokens BLOB NOT NULL  -- zlib of a JSON object: what each token added to the counts
);

CREATE TABLE counts (
    token TEXT PRIMARY KEY,
    spam INTEGER NOT NULL,
    ham INTEGER NOT NULL
) WITHOUT ROWID;

CREATE TABLE model (
    edition TEXT NOT NULL,  -- the method and tokenizer that made the counts
    stamp INTEGER NOT NULL,  -- changes with the counts
    spam INTEGER NOT NULL,
    ham INTEGER NOT NULL
);
INSERT INTO model VALUES ('', 0, 0, 0);

CREATE TABLE decisions (
    message INTEGER PRIMARY KEY REFERENCES messages ON DELETE CASCADE,
    account TEXT NOT NULL,
    decided_at REAL NOT NULL,
    method TEXT NOT NULL,
    verdict TEXT NOT NULL,
    reason TEXT NOT NULL,
    score REAL NOT NULL,
    log_odds REAL NOT NULL,
    log_h REAL,
    log_s REAL
);
CREATE INDEX decisions_by_time ON decisions (decided_at);
CREATE INDEX decisions_by_verdict ON decisions (verdict, decided_at);

CREATE TABLE evidence (
    message INTEGER PRIMARY KEY REFERENCES decisions ON DELETE CASCADE,
    grounds BLOB NOT NULL  -- zlib of a JSON object: parameters, totals, cuts and the clues used
);

CREATE TABLE accounts (
    name TEXT PRIMARY KEY,
    mailbox TEXT NOT NULL DEFAULT '',  -- user name and host
    sort_since REAL,  -- NULL until the first run has begun
    looked_at REAL NOT NULL DEFAULT 0,  -- when the last whole look began
    swept_at REAL NOT NULL DEFAULT 0,
    connected INTEGER NOT NULL DEFAULT 0,
    last_cycle_at REAL,
    last_error TEXT,
    last_error_at REAL
);

CREATE TABLE folders (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    name TEXT NOT NULL,
    role TEXT NOT NULL,
    uidvalidity INTEGER NOT NULL DEFAULT -1,
    last_uid INTEGER NOT NULL DEFAULT 0,
    refind_until INTEGER NOT NULL DEFAULT 0,  -- mail up to this UID was there when the numbering began
    size INTEGER NOT NULL DEFAULT 0,
    status TEXT NOT NULL DEFAULT '',  -- the server's STATUS at the last visit
    UNIQUE (account, name)
);

CREATE TABLE first_run (
    folder INTEGER NOT NULL REFERENCES folders ON DELETE CASCADE,
    uid INTEGER NOT NULL,
    received_at REAL NOT NULL,
    label TEXT,
    position INTEGER PRIMARY KEY
);
CREATE INDEX first_run_by_uid ON first_run (folder, uid);

CREATE TABLE copies (
    folder INTEGER NOT NULL REFERENCES folders ON DELETE CASCADE,
    uid INTEGER NOT NULL,
    message INTEGER NOT NULL REFERENCES messages ON DELETE CASCADE,
    received_at REAL NOT NULL,
    found_at REAL NOT NULL,
    marks INTEGER NOT NULL,  -- 1 seen, 2 answered, 4 flagged or not junk, 8 deleted
    arrival TEXT,  -- 'new', 'refound' or 'held', until the planner has accounted for it
    leaving INTEGER NOT NULL DEFAULT 0,  -- the original of a move that was sent
    PRIMARY KEY (folder, uid)
) WITHOUT ROWID;
CREATE INDEX copies_by_message ON copies (message);
CREATE INDEX copies_arrived ON copies (folder) WHERE arrival IS NOT NULL;

CREATE TABLE placements (
    message INTEGER NOT NULL REFERENCES messages ON DELETE CASCADE,
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    place TEXT NOT NULL,  -- the role of its folder; Trash does not count
    left_at REAL,  -- when it was seen to leave that place
    left_received_at REAL,  -- the INTERNALDATE of the copy that left
    spare_left_at REAL,  -- when a further copy was seen to leave an ordinary folder
    settling_since REAL,  -- NULL once it can no longer earn a quiet label
    PRIMARY KEY (message, account)
) WITHOUT ROWID;
CREATE INDEX placements_settling ON placements (account, settling_since) WHERE settling_since IS NOT NULL;

CREATE TABLE moves (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    message INTEGER NOT NULL REFERENCES messages ON DELETE CASCADE,
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    purpose TEXT NOT NULL,
    source TEXT,  -- a role, known once the move is sent
    target TEXT NOT NULL,  -- a role
    target_folder TEXT,  -- only where the target is an ordinary folder
    state TEXT NOT NULL,
    asked_at REAL NOT NULL,
    sent_at REAL,
    retry_at REAL NOT NULL DEFAULT 0,
    error TEXT
);
CREATE INDEX moves_by_message ON moves (message);
CREATE INDEX moves_open ON moves (account) WHERE state NOT IN ('done', 'cancelled');

CREATE TABLE correspondents (
    address TEXT PRIMARY KEY,
    written_at REAL NOT NULL
) WITHOUT ROWID;

CREATE TABLE own_addresses (
    address TEXT PRIMARY KEY
) WITHOUT ROWID;
