-- Where the person last dragged each sender's or list's mail of one kind.
CREATE TABLE filing_drags (
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    source TEXT NOT NULL,  -- an address, or a list's id
    kind TEXT NOT NULL,
    folder TEXT,  -- NULL once a drag out of the folder has ended it
    changes INTEGER NOT NULL,  -- how often a later drag has overruled the folder
    identity TEXT NOT NULL,  -- of the message that was dragged
    dragged_at REAL NOT NULL,
    PRIMARY KEY (account, source, kind)
) WITHOUT ROWID;
CREATE INDEX filing_drags_by_identity ON filing_drags (identity);

CREATE TRIGGER dragged_message_forgotten AFTER UPDATE OF forgotten ON messages WHEN new.forgotten BEGIN
    DELETE FROM filing_drags WHERE identity = new.identity;
END;
