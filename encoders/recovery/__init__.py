"""Finds the domains of the CSP that is hidden in a graph or a formula."""
