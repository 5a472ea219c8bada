-- Whether file_into named it at the last look. NULL straight after an upgrade, which must teach nothing.
ALTER TABLE folders ADD COLUMN was_named INTEGER DEFAULT 0;
UPDATE folders SET was_named = NULL;
