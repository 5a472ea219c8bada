CREATE TABLE traffic (
    account TEXT PRIMARY KEY REFERENCES accounts ON DELETE CASCADE,
    day INTEGER NOT NULL,  -- since 1970, in UTC
    bytes INTEGER NOT NULL  -- received from the server on that day
);
