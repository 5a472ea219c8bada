-- The survey: what the header of each message in the Inbox says.
CREATE TABLE surveys (
    account TEXT PRIMARY KEY REFERENCES accounts ON DELETE CASCADE,
    uidvalidity INTEGER NOT NULL,
    finished_at REAL NOT NULL DEFAULT 0
) WITHOUT ROWID;

CREATE TABLE survey_mail (
    account TEXT NOT NULL REFERENCES surveys ON DELETE CASCADE,
    uid INTEGER NOT NULL,
    identity TEXT NOT NULL,  -- of the header alone
    name TEXT NOT NULL,  -- From, as written
    address TEXT NOT NULL,
    recipients TEXT NOT NULL,  -- one to a line
    list_id TEXT NOT NULL,
    subject TEXT NOT NULL,
    kind TEXT NOT NULL,
    received_at REAL NOT NULL,
    size INTEGER NOT NULL,
    unread INTEGER NOT NULL,
    flagged INTEGER NOT NULL,
    UNIQUE (account, uid)
);
CREATE INDEX survey_mail_by_identity ON survey_mail (identity);

-- The newest header with a List-Unsubscribe field, by address or list id. It outlasts a clean-up.
CREATE TABLE unsubscribe_headers (
    sender TEXT NOT NULL,
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    identity TEXT NOT NULL,
    received_at REAL NOT NULL,
    noted_at REAL NOT NULL,
    header BLOB NOT NULL,  -- zlib
    PRIMARY KEY (sender, account)
);

CREATE TABLE unsubscribed (
    sender TEXT NOT NULL,
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    at REAL NOT NULL,
    wrote_at REAL NOT NULL DEFAULT 0,  -- when its latest bulk mail came
    kind TEXT,  -- of that mail
    PRIMARY KEY (sender, account)
) WITHOUT ROWID;

-- Between surveys, what the agent sees of the Inbox keeps the rows current, while both have one numbering.
-- The marks are 1 for seen, 4 for flagged and 8 for deleted.
CREATE VIEW surveyed_folders AS
    SELECT id, account FROM folders JOIN surveys USING (account, uidvalidity) WHERE role = 'inbox';
CREATE TRIGGER survey_copy_gone AFTER DELETE ON copies BEGIN
    DELETE FROM survey_mail WHERE uid = old.uid
    AND account = (SELECT account FROM surveyed_folders WHERE id = old.folder);
END;
CREATE TRIGGER survey_copy_marked AFTER UPDATE OF marks ON copies BEGIN
    UPDATE survey_mail SET unread = NOT new.marks & 1, flagged = new.marks & 4 != 0 WHERE uid = new.uid
    AND account = (SELECT account FROM surveyed_folders WHERE id = new.folder);
    DELETE FROM survey_mail WHERE new.marks & 8 AND uid = new.uid
    AND account = (SELECT account FROM surveyed_folders WHERE id = new.folder);
END;

-- A clean-up, or the undoing of one.
CREATE TABLE batches (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    purpose TEXT NOT NULL,  -- of its moves: 'cleanup' or 'undo'
    request TEXT,  -- the same command, given again while this is unfinished, goes on with it
    asked_at REAL NOT NULL,
    total INTEGER NOT NULL
);

-- The mail for which a batch has not yet asked a move.
CREATE TABLE batch_items (
    position INTEGER PRIMARY KEY,
    batch INTEGER NOT NULL REFERENCES batches ON DELETE CASCADE,
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    identity TEXT NOT NULL,  -- in a clean-up as in survey_mail, and in an undo as in messages
    address TEXT NOT NULL,
    target TEXT NOT NULL,  -- a role
    target_folder TEXT
);
CREATE INDEX batch_items_in_order ON batch_items (batch, account, position);

ALTER TABLE moves ADD COLUMN batch INTEGER;
CREATE INDEX moves_by_batch ON moves (batch, state) WHERE batch IS NOT NULL;

CREATE TRIGGER survey_message_forgotten AFTER UPDATE OF forgotten ON messages WHEN new.forgotten BEGIN
    DELETE FROM unsubscribe_headers WHERE identity = new.identity OR sender = old.sender_address;
    DELETE FROM survey_mail WHERE identity = new.identity OR (account, uid) IN (
        SELECT account, uid FROM copies JOIN surveyed_folders f ON f.id = folder WHERE message = new.id);
    DELETE FROM batch_items WHERE identity = new.identity;
END;
