-- An address that is not vetted may be a friend's, whose message was in Sent.
ALTER TABLE own_addresses ADD COLUMN vetted INTEGER NOT NULL DEFAULT 0;

CREATE TABLE server_names (
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    name TEXT NOT NULL,  -- the site in an authserv-id
    share REAL NOT NULL,  -- of recent deliveries that carried it
    PRIMARY KEY (account, name)
) WITHOUT ROWID;
