-- Whether screened_senders has been filled with everyone whom the account knew when the screener began.
ALTER TABLE accounts ADD COLUMN screening INTEGER NOT NULL DEFAULT 0;

CREATE TABLE screened_senders (
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    source TEXT NOT NULL,  -- an address, or a list's id in angle brackets
    screening TEXT NOT NULL,  -- 'known', 'let-in' or 'kept-out'
    PRIMARY KEY (account, source)
) WITHOUT ROWID;

-- The mail that the screener has put in Unsure, wherever it is now.
CREATE TABLE screened_mail (
    message INTEGER PRIMARY KEY REFERENCES messages ON DELETE CASCADE,
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    source TEXT NOT NULL
);

CREATE TRIGGER screened_message_forgotten AFTER UPDATE OF forgotten ON messages WHEN new.forgotten BEGIN
    DELETE FROM screened_mail WHERE message = new.id;
    DELETE FROM screened_senders WHERE source = old.sender_address
    AND NOT EXISTS (SELECT 1 FROM messages WHERE sender_address = old.sender_address);
END;
