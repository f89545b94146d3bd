"""A results folder: `manifest.json`, and `runs.jsonl` with one record a line."""
