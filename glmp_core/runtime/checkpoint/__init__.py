"""Saving a search to a file, and resuming it. docs/parallel.md describes the format."""
