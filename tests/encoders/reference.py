"""Solves small encoded problems with code that shares nothing with the encoders."""

import random
from itertools import combinations, product

import numpy as np
from pysat.solvers import Cadical195

from problems import Cnf, Csp, Graph, Table
from tests.oracles import cnf_models, graph_optimum


def models(clauses, num_variables, seed, count):
    """A few different models, steered apart by random phases."""
    if [] in clauses:
        return
    rng = random.Random(seed)
    with Cadical195(bootstrap_with=[*clauses, [num_variables + 1]]) as solver:
        for _ in range(count):
            solver.set_phases([rng.choice((-v, v)) for v in range(1, num_variables + 1)])
            if not solver.solve():
                return
            model = solver.get_model()[:num_variables]
            yield model
            if not model:
                return
            solver.add_clause([-literal for literal in model])


def partial_model(cnf, model):
    """Just one true literal of each clause."""
    true = set(model)
    return sorted({next(lit for lit in clause if lit in true) for clause in cnf.clauses()})


def independent_sets(neighbours, candidates, needed):
    """By branching, with the bound of a greedy cover by cliques."""
    if needed <= 0:
        yield []
        return
    cliques = []
    for vertex in sorted(candidates):
        home = next((clique for clique in cliques if clique <= neighbours[vertex]), None)
        cliques.append({vertex}) if home is None else home.add(vertex)
    if len(cliques) < needed:
        return
    smallest = min(cliques, key=len)
    for vertex in smallest:
        for rest in independent_sets(
            neighbours, candidates - smallest - neighbours[vertex], needed - 1
        ):
            yield [vertex, *rest]
    yield from independent_sets(neighbours, candidates - smallest, needed)


def graph_answers(graph, target):
    vertices = set(range(1, graph.num_vertices + 1))
    edges = {(u + 1, v + 1) for u, v in graph.edges.tolist()}
    neighbours = {vertex: set() for vertex in vertices}
    for u, v in combinations(sorted(vertices), 2):
        if ((u, v) in edges) != (graph.goal == "clique"):
            neighbours[u].add(v)
            neighbours[v].add(u)
    needed = len(vertices) - target if graph.goal == "cover" else target
    for chosen in independent_sets(neighbours, vertices, needed):
        yield sorted(vertices - set(chosen) if graph.goal == "cover" else chosen)


def csp_answers(csp, target, start=()):
    """Assignments with `target` or more variables set, by plain backtracking."""
    spare = 0 if target is None else csp.num_variables - target
    if start.count(-1) > spare:
        return
    for constraint in csp.constraints:
        if max(constraint.scope) == len(start) - 1:
            chosen = [start[variable] for variable in constraint.scope]
            if -1 not in chosen and not constraint.allows(chosen):
                return
    if len(start) == csp.num_variables:
        yield csp.solution(start)
        return
    for index in range(-1, csp.domain_sizes[len(start)]):
        yield from csp_answers(csp, target, (*start, index))


def some_answers(problem, target, seed=0, count=4):
    if problem.kind == "cnf":
        found = list(models(problem.clauses(), problem.num_variables, seed, count))
        return found + [partial_model(problem, model) for model in found]
    if problem.kind == "csp" and target is None and problem.num_variables > 12:
        return [*large_csp_answers(problem, seed, count)]
    answers = (graph_answers if problem.kind == "graph" else csp_answers)(problem, target)
    return [answer for answer, _ in zip(answers, range(count), strict=False)]


def large_csp_answers(csp, seed, count):
    pairs = [(v, a) for v in range(csp.num_variables) for a in range(csp.domain_sizes[v])]
    number = {pair: place for place, pair in enumerate(pairs, 1)}
    domains = [[number[v, a] for a in range(size)] for v, size in enumerate(csp.domain_sizes)]
    nogoods = [
        [-number[pair] for pair in zip(c.scope, row, strict=True)]
        for c in csp.constraints
        for row in c.forbidden(csp.shape(c)).tolist()
    ]
    for model in models(domains + nogoods, len(pairs), seed, count):
        yield csp.solution([model[n - 1] > 0 for n in domain].index(True) for domain in domains)


def solvable(problem, target):
    if problem.kind == "cnf":
        return bool(cnf_models(problem))
    if problem.kind == "csp":
        return next(csp_answers(problem, target), None) is not None
    best = graph_optimum(problem)
    return best <= target if problem.goal == "cover" else best >= target


def binary_csp(seed, sizes, constraints, tightness=0.25):
    """Random binary constraints that the all-zero assignment satisfies."""
    rng = random.Random(seed)
    tables = []
    for _ in range(constraints):
        i, j = rng.sample(range(len(sizes)), 2)
        pairs = list(product(range(sizes[i]), range(sizes[j])))[1:]
        tables.append(Table((i, j), rng.sample(pairs, round(tightness * sizes[i] * sizes[j]))))
    return Csp(sizes, tables)


def shuffled(problem, seed):
    """Renumbered at random; a formula also has signs flipped, and clauses and literals mixed."""
    rng = random.Random(seed)
    if problem.kind == "graph":
        names = np.array(rng.sample(range(problem.num_vertices), problem.num_vertices))
        return Graph(problem.num_vertices, names[problem.edges], problem.goal)
    count = problem.num_variables
    names = [0, *(rng.choice((-v, v)) for v in rng.sample(range(1, count + 1), count))]
    clauses = [[names[v] if v > 0 else -names[-v] for v in c] for c in problem.clauses()]
    for each in (clauses, *clauses):
        rng.shuffle(each)
    return Cnf.from_clauses(clauses, count)
