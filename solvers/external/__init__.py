"""Any program as a solver: its instance file, its arguments and its output.

Nothing here starts a process. docs/solvers/external.md defines the protocols.
"""
