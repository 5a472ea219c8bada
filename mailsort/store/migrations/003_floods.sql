-- Mail in which a stranger confirms a sign-up. Much of it within a short time is a flood.
CREATE TABLE sign_ups (
    message INTEGER PRIMARY KEY REFERENCES messages ON DELETE CASCADE,
    account TEXT NOT NULL,
    received_at REAL NOT NULL,  -- by the server's clock
    seen_at REAL NOT NULL,  -- by ours
    flood INTEGER  -- the first message of the flood that it is part of, if any
);
CREATE INDEX sign_ups_by_time ON sign_ups (account, received_at);
CREATE INDEX sign_ups_by_flood ON sign_ups (flood, seen_at) WHERE flood IS NOT NULL;
