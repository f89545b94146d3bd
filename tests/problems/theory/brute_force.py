"""Gao and Culberson's definitions, word for word, sharing no code with the product."""

from itertools import permutations, product


class Definitions:
    """Of a CSP whose constraints are tables on one or two variables."""

    def __init__(self, csp):
        self.domains = [range(size) for size in csp.domain_sizes]
        self.variables = range(csp.num_variables)
        self.joined, self.nogoods = set(), set()
        for constraint in csp.constraints:
            self.joined.update(permutations(constraint.scope))
            listed = set(map(tuple, constraint.tuples.tolist()))
            for values in product(*(self.domains[x] for x in constraint.scope)):
                if (values in listed) != constraint.allowed:
                    self.nogoods.update(permutations(zip(constraint.scope, values, strict=True)))

    def allows(self, x, a, y, b):
        return ((x, a), (y, b)) not in self.nogoods

    def supports(self):
        return {
            (x, a, y): [b for b in self.domains[y] if self.allows(x, a, y, b)]
            for x, y in (scope for scope in self.joined if len(scope) == 2)
            for a in self.domains[x]
        }

    def has_supports(self, least):
        node_consistent = all(len(nogood) > 1 for nogood in self.nogoods)
        return node_consistent and all(len(found) >= least for found in self.supports().values())

    def strongly_3_consistent(self):
        return self.has_supports(1) and all(
            any(self.allows(x, a, z, c) and self.allows(y, b, z, c) for c in self.domains[z])
            for x, y, z in permutations(self.variables, 3)
            for a, b in product(self.domains[x], self.domains[y])
            if self.allows(x, a, y, b)
        )

    def weakly_4_consistent(self):
        supports = self.supports()
        return self.has_supports(2) and all(
            any(self.allows(x, b, y, c) for b in supports[w, a, x] for c in supports[z, d, y])
            for w, x, y, z in permutations(self.variables, 4)
            if {(w, x), (x, y), (y, z)} <= self.joined
            for a, d in product(self.domains[w], self.domains[z])
        )
