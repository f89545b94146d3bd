"""Small CSPs in every form that the constraint store tells apart, and brute force for them."""

import random
from itertools import product

from problems import Csp, HashedRelation, Table
from tests.oracles import csp_solutions, random_csp


def awkward_csp(seed):
    """In turn: ordinary tables, domains of several words, and hashed relations among tables."""
    rng = random.Random(seed)
    if seed % 3 == 0:
        return random_csp(seed, max_variables=6, max_arity=4)
    sizes = [rng.randint(1, 4) for _ in range(rng.randint(2, 3 if seed % 3 == 1 else 5))]
    if seed % 3 == 1:
        sizes[rng.randrange(len(sizes))] = rng.choice((63, 64, 65, 128, 130))
    constraints = []
    for _ in range(rng.randint(1, 7)):
        scope = rng.sample(range(len(sizes)), rng.randint(1, len(sizes)))
        tightness = rng.choice((0.1, 0.3, 0.5, 0.8))
        if rng.random() < 0.4:
            constraints.append(HashedRelation(scope, rng.getrandbits(64), tightness))
            continue
        allowed = rng.random() < 0.5
        every = product(*(range(sizes[variable]) for variable in scope))
        rows = [row for row in every if (rng.random() < tightness) != allowed]
        constraints.append(Table(scope, rows, allowed=allowed))
    return Csp(sizes, constraints)


def spelled_out(csp):
    tables = [Table(c.scope, c.forbidden(csp.shape(c))) for c in csp.constraints]
    return Csp(csp.domain_sizes, tables, values=csp.values)


def solutions_of(csp):
    return csp_solutions(spelled_out(csp))


def pigeons(count, holes):
    same = Table((0, 1), [(hole, hole) for hole in range(holes)])
    return Csp([holes] * count, [same.on((a, b)) for a in range(count) for b in range(a)])


def queens(size):
    def attacks(distance):
        return [(a, b) for a in range(size) for b in range(size) if abs(a - b) in (0, distance)]

    pairs = [(a, b) for a in range(size) for b in range(a)]
    return Csp([size] * size, [Table((a, b), attacks(a - b)) for a, b in pairs])


def sparse_wide_csp():
    """Tables over 10**15 tuples, with exactly the two solutions that are returned too."""
    rng = random.Random(1)
    first, second, *decoys = ([rng.randrange(10) for _ in range(16)] for _ in range(42))
    kept = [first, second, decoys[0]]
    constraints = [
        Table(range(15), [row[:15] for row in kept + decoys[1:20]], allowed=True),
        Table(range(1, 16), [row[1:] for row in kept + decoys[20:]], allowed=True),
        Table(range(15, -1, -1), [decoys[0][::-1]]),
    ]
    return Csp([10] * 16, constraints), [first, second]
