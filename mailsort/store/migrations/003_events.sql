-- Formats 1 and 2 kept an English sentence. event_from_sentence is in store/old_events.py.
ALTER TABLE events RENAME COLUMN what TO data;  -- JSON: the fields of store/events.py's Event
ALTER TABLE events ADD COLUMN kind TEXT NOT NULL DEFAULT 'text';
UPDATE events SET data = event_from_sentence(data);
UPDATE events SET kind = json_extract(data, '$.kind'), data = json_remove(data, '$.kind');
