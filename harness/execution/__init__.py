"""Runs solvers in killable processes, and judges what they answer.

The harness starts workers (`pool`). A worker holds instances and compiled kernels, and makes each
run in a child process (`call`, `command`), which it watches (`child`) and judges (`verdict`).
"""
