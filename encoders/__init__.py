"""Translations between CSPs, CNF formulas and graphs, each with its decoder."""

from encoders.base import Encoded, Encoding
from encoders.bridge import encode
from encoders.registry import ENCODINGS

__all__ = ["ENCODINGS", "Encoded", "Encoding", "encode"]
