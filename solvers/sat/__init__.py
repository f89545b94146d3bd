"""Solvers that take a CNF formula."""
