CREATE TABLE questions (
    message INTEGER PRIMARY KEY REFERENCES texts ON DELETE CASCADE,
    account TEXT,  -- NULL for a label that is in no one account
    label TEXT NOT NULL CHECK (label IN ('ham', 'spam')),  -- what the evidence suggests
    source TEXT NOT NULL,
    rule TEXT,  -- the rule that suggested it
    reason TEXT NOT NULL,  -- the rule that doubts it
    score REAL,  -- how much it looked like spam, from 0 to 1
    asked_at REAL NOT NULL
);
CREATE INDEX questions_by_time ON questions (asked_at);

-- Labels that have still to be held against the rest of the ledger.
CREATE TABLE unvetted (
    message INTEGER PRIMARY KEY REFERENCES texts ON DELETE CASCADE,
    account TEXT,  -- whose first run gave it; NULL for a label from format 1, which stays however doubtful
    sketch BLOB  -- what vetting needs of the message, where that was at hand
);
INSERT INTO unvetted (message) SELECT message FROM ledger WHERE source NOT IN ('marked', 'trained');
