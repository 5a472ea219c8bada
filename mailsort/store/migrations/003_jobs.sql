-- A request to sort an account's unread Inbox. The row goes when that is done.
CREATE TABLE backlogs (
    account TEXT PRIMARY KEY,  -- it may not have been reached yet
    uidvalidity INTEGER,
    last_uid INTEGER NOT NULL DEFAULT 0,  -- the unread mail up to here has been sorted
    done INTEGER NOT NULL DEFAULT 0,
    total INTEGER NOT NULL DEFAULT 0
) WITHOUT ROWID;
