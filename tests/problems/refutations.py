"""Formulas and proofs for testing the proof checker, and a naive checker that shares no code."""

import random
from itertools import combinations

from problems import Cnf


def pigeonhole(holes):
    """One pigeon more than there are holes."""
    places = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    apart = [[-a[hole], -b[hole]] for hole in range(holes) for a, b in combinations(places, 2)]
    return Cnf.from_clauses(places + apart)


def random_3cnf(seed, variables, clauses):
    rng = random.Random(seed)
    chosen = (rng.sample(range(1, variables + 1), 3) for _ in range(clauses))
    return Cnf.from_clauses([[rng.choice((-v, v)) for v in three] for three in chosen], variables)


# A proof is a list of steps, and a step is (whether it deletes, its literals).


def as_text(steps):
    lines = (" ".join(["d"] * deletes + [*map(str, clause), "0\n"]) for deletes, clause in steps)
    return "".join(lines).encode()


def as_binary(steps):
    data = bytearray()
    for deletes, clause in steps:
        data += b"d" if deletes else b"a"
        for literal in clause:
            number = 2 * abs(literal) + (literal < 0)
            while number > 127:
                data.append(number % 128 + 128)
                number //= 128
            data.append(number)
        data.append(0)
    return bytes(data)


def implied(clauses, assumed=()):
    """The literals that unit propagation sets, or None if it finds a conflict."""
    true = set(assumed)
    if any(-literal in true for literal in true):
        return None
    while True:
        before = len(true)
        for clause in clauses:
            if true.isdisjoint(clause):
                free = [literal for literal in clause if -literal not in true]
                if not free:
                    return None
                if len(free) == 1:
                    true.add(free[0])
        if len(true) == before:
            return true


def is_redundant(clauses, lemma):
    """RUP, or RAT on one of its literals, straight from the definitions."""

    def is_rup(clause):
        return implied(clauses, [-literal for literal in clause]) is None

    return is_rup(lemma) or any(
        all(is_rup(set(lemma) | (other - {-pivot})) for other in clauses if -pivot in other)
        for pivot in lemma
    )


def clause_sets(cnf):
    return [set(c) for c in cnf.clauses() if not any(-literal in c for literal in c)]


def could_be_a_reason(clauses, clause):
    true = implied(clauses)
    return true is None or sum(-literal not in true for literal in clause) == 1


def checks_forward(cnf, steps):
    """A naive checker of every lemma. None if the proof deletes what may be a reason."""
    clauses = clause_sets(cnf)
    for deletes, clause in steps:
        if implied(clauses) is None:
            return True
        if not deletes:
            if not is_redundant(clauses, clause):
                return False
            clauses += clause_sets(Cnf.from_clauses([clause]))
        elif set(clause) in clauses:
            if could_be_a_reason(clauses, set(clause)):
                return None
            clauses.remove(set(clause))
    return implied(clauses) is None


def random_derivation(cnf, rng, length, honesty=1.0):
    """Random deletions and lemmas, some on fresh variables. With `honesty` 1, all are redundant."""
    clauses, steps = clause_sets(cnf), []
    variables = range(1, cnf.num_variables + 3)
    for _ in range(length):
        if implied(clauses) is None:
            break
        if clauses and rng.random() < 0.08:
            clause = rng.choice(clauses)
            if honesty < 1 or not could_be_a_reason(clauses, clause):
                clauses.remove(clause)
                steps.append((True, rng.sample(sorted(clause), len(clause))))
            continue
        lemma = [rng.choice((-v, v)) for v in rng.sample(variables, rng.choice((1, 2, 2, 3, 3)))]
        if rng.random() > honesty or is_redundant(clauses, lemma):
            clauses.append(set(lemma))
            steps.append((False, lemma))
    return steps


def mutated(steps, rng):
    """The proof with one step dropped, moved, shortened, flipped or turned into its opposite."""
    steps = list(steps)
    at = rng.randrange(len(steps))
    deletes, clause = steps.pop(at)
    change = rng.randrange(5)
    if change == 0:
        steps.insert(rng.randrange(len(steps) + 1), (deletes, clause))
    elif change == 1:
        steps.insert(at, (deletes, clause[1:]))
    elif change == 2:
        steps.insert(at, (deletes, [-literal for literal in clause[:1]] + clause[1:]))
    elif change == 3:
        steps.insert(at, (not deletes, clause))
    return steps
