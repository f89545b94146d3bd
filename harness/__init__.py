"""Races solvers under limits, checks their answers and reports the results."""
