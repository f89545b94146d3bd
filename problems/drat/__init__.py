"""A DRAT proof checker. docs/proofs.md says exactly what it accepts."""

from problems.drat.check import ProofCheck, check_proof

__all__ = ["ProofCheck", "check_proof"]
