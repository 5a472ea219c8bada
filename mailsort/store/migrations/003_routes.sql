-- The route beside the words' verdict. All NULL in a decision from an earlier format.
ALTER TABLE decisions ADD COLUMN step TEXT;  -- the routing step that decided
