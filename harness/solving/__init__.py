"""Solves one problem, outside any suite."""
