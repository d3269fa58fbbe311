"""A facility folder from a set-up and records: what the readers read, written so that they read it back the same."""
