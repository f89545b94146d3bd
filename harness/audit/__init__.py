"""Checks a results folder against its own plan, its instances and replays of its runs."""
