"""Readers of users' files. Every table goes through `files` and `table`."""
