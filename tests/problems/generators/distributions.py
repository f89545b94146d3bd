"""Tests of a distribution. Seeds are fixed, so a pass is a pass for good."""

from collections import Counter

from scipy.stats import chisquare


def fits(outcomes, weights):
    """Whether the outcomes could have come in proportion to `weights`, and from nowhere else."""
    counts = Counter(outcomes)
    if not set(counts) <= set(weights):
        return False
    scale = counts.total() / sum(weights.values())
    observed = [counts[outcome] for outcome in weights]
    return chisquare(observed, [weight * scale for weight in weights.values()]).pvalue > 1e-4


def uniform(outcomes, possible):
    return fits(outcomes, dict.fromkeys(possible, 1))
