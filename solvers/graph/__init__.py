"""Solvers that take a graph."""
