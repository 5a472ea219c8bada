ALTER TABLE decisions ADD COLUMN person_rule TEXT;  -- the key of the person's rule that chose the route
