ALTER TABLE ledger ADD COLUMN rule TEXT;  -- the rule that gave the label; NULL where its source says all
