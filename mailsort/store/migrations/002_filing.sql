CREATE TABLE filing_folders (
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    name TEXT NOT NULL,
    uidvalidity INTEGER,
    server_id TEXT,  -- its MAILBOXID, where the server has them
    asked_as TEXT,  -- its entry in file_into, which a rename leaves behind; NULL unless mail may go there
    depth INTEGER NOT NULL DEFAULT 0,  -- how many of its newest messages have been sought
    lowest_uid INTEGER,  -- of those
    edition INTEGER NOT NULL DEFAULT 0,  -- of the token rules that read them
    PRIMARY KEY (account, name)
) WITHOUT ROWID;

CREATE TABLE filing_examples (
    id INTEGER PRIMARY KEY,  -- grows with the time of arrival
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    identity TEXT NOT NULL,
    basis TEXT NOT NULL,  -- 'placed', 'returned', 'kept', 'unread', 'waiting' or 'filed'
    folders TEXT NOT NULL,  -- JSON: where it belongs; none for the Inbox
    noted_at REAL NOT NULL,
    guess TEXT,  -- the folder that earlier mail alone spoke for
    confidence REAL,  -- NULL until it has been tried
    corrected INTEGER NOT NULL DEFAULT 0,  -- mailsort filed it, and the person moved it again
    tokens TEXT,  -- JSON: hashes; NULL until its text has been read
    sign INTEGER AS (CASE WHEN basis IN ('waiting', 'unread') THEN -1 ELSE 1 END),
    UNIQUE (identity, account)
);
CREATE INDEX filing_examples_by_guess ON filing_examples (account, guess, noted_at) WHERE guess IS NOT NULL;
CREATE INDEX filing_examples_guessed ON filing_examples (account, noted_at) WHERE guess IS NOT NULL;
CREATE INDEX filing_examples_settled ON filing_examples (account, id, basis)
    WHERE basis IN ('placed', 'returned', 'kept');
CREATE INDEX filing_examples_untried ON filing_examples (account) WHERE confidence IS NULL;

-- Which examples have each token. The triggers keep it equal to filing_examples.
CREATE TABLE filing_index (
    token INTEGER NOT NULL,  -- negated for mail that may just not have been filed yet
    example INTEGER NOT NULL,
    PRIMARY KEY (token, example)
) WITHOUT ROWID;
CREATE TRIGGER filing_example_added AFTER INSERT ON filing_examples BEGIN
    INSERT INTO filing_index SELECT value * new.sign, new.id FROM json_each(new.tokens);
END;
CREATE TRIGGER filing_example_dropped AFTER DELETE ON filing_examples BEGIN
    DELETE FROM filing_index
    WHERE example = old.id AND token IN (SELECT value * old.sign FROM json_each(old.tokens));
END;
CREATE TRIGGER filing_example_changed AFTER UPDATE ON filing_examples
WHEN new.sign != old.sign OR new.tokens IS NOT old.tokens BEGIN
    DELETE FROM filing_index
    WHERE example = old.id AND token IN (SELECT value * old.sign FROM json_each(old.tokens));
    INSERT INTO filing_index SELECT value * new.sign, new.id FROM json_each(new.tokens);
END;

CREATE TABLE filing_decisions (
    message INTEGER PRIMARY KEY REFERENCES messages ON DELETE CASCADE,
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    decided_at REAL NOT NULL,
    outcome TEXT NOT NULL,
    grounds TEXT NOT NULL  -- JSON: the folder, the runner-up and the clues
);
CREATE INDEX filing_decisions_suggested ON filing_decisions (decided_at) WHERE outcome = 'suggested';

CREATE TRIGGER filing_decision_pruned AFTER DELETE ON decisions BEGIN
    DELETE FROM filing_decisions WHERE message = old.message;
END;
CREATE TRIGGER filing_message_forgotten AFTER UPDATE OF forgotten ON messages WHEN new.forgotten BEGIN
    DELETE FROM filing_examples WHERE identity = new.identity;
    DELETE FROM filing_decisions WHERE message = new.id;
END;
