-- `verdict` and `reason` say how the message was treated. These keep the words' own verdict, and the route.
ALTER TABLE decisions ADD COLUMN words_verdict TEXT;  -- NULL if an earlier format overwrote it
ALTER TABLE decisions ADD COLUMN words_reason TEXT;
ALTER TABLE decisions ADD COLUMN step TEXT NOT NULL DEFAULT 'words';
ALTER TABLE decisions ADD COLUMN to_role TEXT NOT NULL DEFAULT 'inbox';
ALTER TABLE decisions ADD COLUMN to_folder TEXT;
ALTER TABLE decisions ADD COLUMN kind TEXT;  -- NULL from an earlier format
ALTER TABLE decisions ADD COLUMN warnings TEXT NOT NULL DEFAULT '';  -- their names, with spaces between

UPDATE decisions SET
    step = CASE reason
        WHEN 'allow-list' THEN 'allowed' WHEN 'block-list' THEN 'blocked'
        WHEN 'correspondent' THEN 'known-sender' ELSE 'words' END,
    to_role = iif(verdict = 'ham', 'inbox', verdict);
UPDATE decisions SET words_verdict = verdict, words_reason = reason WHERE step = 'words';
UPDATE decisions SET (step, to_role, to_folder) = (
    SELECT iif(purpose = 'file', 'filing', iif(target = 'inbox', 'rescue-sure', 'rescue-likely')),
        target, target_folder
    FROM moves WHERE message = decisions.message AND purpose IN ('file', 'rescue') ORDER BY id DESC
) WHERE message IN (SELECT message FROM moves WHERE purpose IN ('file', 'rescue'));
