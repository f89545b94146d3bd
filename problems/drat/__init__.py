"""A DRAT proof checker. docs/proofs.md says exactly what it accepts."""

from problems.drat.check import ProofCheck, check_proof, warm_up

__all__ = ["ProofCheck", "check_proof", "warm_up"]
