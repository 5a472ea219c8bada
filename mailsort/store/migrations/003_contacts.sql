-- The people in the address books that the person imported. A row is replaced, and never updated.
CREATE TABLE contacts (
    address TEXT PRIMARY KEY,
    name TEXT NOT NULL  -- the display name, or ''
) WITHOUT ROWID;
