-- A row for each labelled message, correspondent and contact, so that a sender is looked up and never
-- searched for. The triggers add and remove the rows, and senders/index.py fills in the rest.
CREATE TABLE sender_index (
    id INTEGER PRIMARY KEY,  -- grows with the time of labelling
    address TEXT NOT NULL,
    basis TEXT NOT NULL,  -- 'ham' or 'spam' for a label, 'sent' for a correspondent, 'contact'
    message INTEGER UNIQUE,
    site TEXT,  -- the registered domain; NULL until the row is filled in
    skeleton TEXT NOT NULL DEFAULT '',  -- of the site's first label, with look-alike letters made one
    backwards TEXT NOT NULL DEFAULT '',  -- the same reversed, to look it up by its ending
    name TEXT NOT NULL DEFAULT '',  -- the telling words of the display name
    checks TEXT NOT NULL DEFAULT 'unknown',
    carrier TEXT NOT NULL DEFAULT '',  -- the site that handed the message over
    list_id TEXT NOT NULL DEFAULT '',
    personal INTEGER NOT NULL DEFAULT 1  -- a person wrote it, and no machine
);
CREATE INDEX sender_index_by_address ON sender_index (address, basis);
CREATE INDEX sender_index_by_site ON sender_index (site, basis);
CREATE INDEX sender_index_by_skeleton ON sender_index (skeleton, site) WHERE basis != 'spam';
CREATE INDEX sender_index_by_ending ON sender_index (backwards, site) WHERE basis != 'spam';
CREATE INDEX sender_index_by_name ON sender_index (name, address) WHERE basis != 'spam';
CREATE INDEX sender_index_by_carrier ON sender_index (carrier, list_id, checks) WHERE basis = 'ham';

CREATE TRIGGER sender_labelled AFTER INSERT ON ledger BEGIN
    INSERT INTO sender_index (address, basis, message)
    SELECT sender_address, new.label, id FROM messages WHERE id = new.message AND sender_address != '';
END;
CREATE TRIGGER sender_unlabelled AFTER DELETE ON ledger BEGIN
    DELETE FROM sender_index WHERE message = old.message;
END;
CREATE TRIGGER correspondent_added AFTER INSERT ON correspondents BEGIN
    INSERT INTO sender_index (address, basis) VALUES (new.address, 'sent');
END;
CREATE TRIGGER correspondent_removed AFTER DELETE ON correspondents BEGIN
    DELETE FROM sender_index WHERE address = old.address AND basis = 'sent';
END;
CREATE TRIGGER contact_added AFTER INSERT ON contacts BEGIN
    INSERT INTO sender_index (address, basis) VALUES (new.address, 'contact');
END;
CREATE TRIGGER contact_removed AFTER DELETE ON contacts BEGIN
    DELETE FROM sender_index WHERE address = old.address AND basis = 'contact';
END;

INSERT INTO sender_index (address, basis) SELECT address, 'sent' FROM correspondents;
INSERT INTO sender_index (address, basis, message)
SELECT sender_address, label, id FROM ledger JOIN messages ON id = message
WHERE sender_address != '' ORDER BY labelled_at, position;

-- The Message-IDs of what the person wrote, which replies and bounces quote.
CREATE TABLE sent_ids (
    message_id TEXT PRIMARY KEY,
    sent_at REAL NOT NULL
) WITHOUT ROWID;
CREATE INDEX sent_ids_by_time ON sent_ids (sent_at);
