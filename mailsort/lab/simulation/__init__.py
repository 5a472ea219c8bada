"""The mailbox simulation: weeks of a corpus through the real agent, in a mailbox where others act too."""
