-- A sketch is now only the hashed tokens. Vetting reads the text of a message that has none.
UPDATE unvetted SET sketch = NULL;
