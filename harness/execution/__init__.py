"""Runs solvers in killable processes, and judges what they answer.

The harness starts workers (`pool`). A worker holds instances and compiled kernels, and forks a
child for each run (`child`), which it watches (`supervise`) and judges (`verdict`).
"""
