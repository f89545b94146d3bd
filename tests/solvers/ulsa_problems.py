"""Binary CSPs of the shapes that ULSA's layouts treat differently."""

import random

from problems import Csp, HashedRelation, Table
from problems.generators import generate


def hashed_csp(sizes, pairs, tightness, unary=0.0):
    constraints = [HashedRelation(pair, key, tightness) for key, pair in enumerate(pairs)]
    if unary:
        rng = random.Random(0)
        for variable, size in enumerate(sizes):
            banned = [[u] for u in range(1, size) if rng.random() < unary]
            constraints.append(Table([variable], banned))
    return Csp(sizes, constraints)


def scattered(variables, domains, constraints, tightness, unary=0.0):
    rng = random.Random(variables)
    sizes = [rng.choice(domains) for _ in range(variables)]
    pairs = [rng.sample(range(variables), 2) for _ in range(constraints)]
    return hashed_csp(sizes, pairs, tightness, unary)


def hub(leaves, tightness):
    spokes = [(0, leaf) for leaf in range(1, leaves + 1)]
    return hashed_csp([6] + [2] * leaves, spokes, tightness)


def rb(n, seed=0):
    return generate("rb", {"n": n, "forced": True}, seed).problem
