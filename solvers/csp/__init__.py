"""Solvers that take a CSP."""
