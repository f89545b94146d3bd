import random
from collections import Counter
from itertools import product

import pytest

from problems import Csp, HashedRelation, Table, Unsupported, theory
from tests.oracles import random_csp
from tests.problems.theory.brute_force import Definitions


def _loose_csp(seed):
    """Mostly arc consistent, so that the stronger checks decide; scopes repeat and reverse."""
    rng = random.Random(seed)
    sizes = [rng.randint(4, 6) for _ in range(rng.randint(4, 5))]
    constraints = []
    for _ in range(rng.randint(3, 5)):
        x, y = rng.sample(range(len(sizes)), 2)
        if seed % 2:
            kept = [
                (a, b) for a, b in product(range(sizes[x]), range(sizes[y])) if rng.random() < 0.8
            ]
        else:
            kept = [(i % sizes[x], (i + j) % sizes[y]) for i in range(6) for j in range(2)]
        constraints.append(Table((x, y), kept, allowed=True))
    return Csp(sizes, constraints)


def test_binary_checks_follow_their_definitions():
    outcomes = Counter()
    for seed in range(300):
        for csp in (_loose_csp(seed), random_csp(seed, max_arity=2)):
            slow = Definitions(csp)
            weak, strong = slow.weakly_4_consistent(), slow.strongly_3_consistent()
            assert theory.is_weakly_4_consistent(csp) == weak
            assert theory.is_strongly_3_consistent(csp) == strong
            assert theory.forcers(csp) == sorted(
                (x, csp.domain(x)[a], y, csp.domain(y)[found[0]])
                for (x, a, y), found in slow.supports().items()
                if len(found) == 1
            )
            if slow.has_supports(2):
                outcomes[weak, strong] += 1
    assert min(outcomes[key] for key in [(True, True), (True, False), (False, False)]) >= 5


def _flawed_by_trying_every_tuple(csp):
    flawed = set()
    for constraint in csp.constraints:
        rows = [
            row for row in product(*map(range, csp.shape(constraint))) if constraint.allows(row)
        ]
        for position, x in enumerate(constraint.scope):
            supported = {row[position] for row in rows}
            flawed |= {(x, value) for i, value in enumerate(csp.domain(x)) if i not in supported}
    return sorted(flawed)


def test_flawed_values_at_any_arity():
    hashed = [Csp([2, 3, 2], [HashedRelation((2, 0, 1), key, 0.7)]) for key in range(20)]
    outcomes = set()
    for csp in [*map(random_csp, range(150)), *hashed]:
        flawed = _flawed_by_trying_every_tuple(csp)
        assert theory.flawed_values(csp) == flawed
        assert theory.is_arc_consistent(csp) == (not flawed)
        outcomes.add(not flawed)
    assert outcomes == {False, True}


def test_checks_refuse_what_they_cannot_do():
    with pytest.raises(Unsupported, match="one or two variables"):
        theory.forcers(Csp([2, 2, 2], [Table((0, 1, 2), [])]))
    with pytest.raises(Unsupported, match="too large"):
        theory.is_strongly_3_consistent(_loose_csp(1), max_work=100)
