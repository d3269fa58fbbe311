"""Bytes to records. docs/files.md describes what is read."""
