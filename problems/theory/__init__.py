"""What the papers predict about a family, and what can be told of an instance without search."""

from problems.theory.consistency import (
    flawed_values,
    forcers,
    is_arc_consistent,
    is_strongly_3_consistent,
    is_weakly_4_consistent,
)
from problems.theory.ksat import (
    balanced_q,
    critical_ratio_bound,
    ksat_threshold,
    solution_density,
)
from problems.theory.rb import log10_solutions_by_distance, rb_critical_p, rb_critical_r
from problems.theory.summary import facts
from problems.theory.xor import spin_glass_nullity

__all__ = [
    "balanced_q",
    "critical_ratio_bound",
    "facts",
    "flawed_values",
    "forcers",
    "is_arc_consistent",
    "is_strongly_3_consistent",
    "is_weakly_4_consistent",
    "ksat_threshold",
    "log10_solutions_by_distance",
    "rb_critical_p",
    "rb_critical_r",
    "solution_density",
    "spin_glass_nullity",
]
