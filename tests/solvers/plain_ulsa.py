"""Figure 1 of Rosin's paper in plain Python, with the kernel's random numbers."""

from collections import defaultdict

from solvers.csp.ulsa.arcs import arcs_of, assign_slots, reverse
from solvers.rng import seeded


class PlainUlsa:
    """Counts every conflict afresh from the constraints. Every variable needs an allowed value."""

    def __init__(self, csp, seed):
        self.word = int(seeded(seed)[0])
        self.domains = [list(range(size)) for size in csp.domain_sizes]
        self.nogoods = defaultdict(set)
        for constraint in csp.constraints:
            forbidden = constraint.forbidden(csp.shape(constraint)).tolist()
            if len(constraint.scope) == 1:
                (v,) = constraint.scope
                self.domains[v] = [u for u in self.domains[v] if [u] not in forbidden]
            else:
                self.nogoods[constraint.scope] |= {(a, b) for a, b in forbidden}
                self.nogoods[constraint.scope[::-1]] |= {(b, a) for a, b in forbidden}
        self.neighbours = neighbours_in_slot_order(csp)
        assert {(v, w) for v in self.neighbours for w in self.neighbours[v]} == set(self.nogoods)
        self.n = 0
        self.start()

    def random(self):
        self.word = word = (self.word + 0x9E3779B97F4A7C15) % 2**64
        word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
        return divmod(word ^ word >> 31, 2**32)

    def clashes(self, v, u):
        return [(w, v) for w in self.neighbours[v] if (u, self.x[w]) in self.nogoods[v, w]]

    def changes(self, v):
        now = len(self.clashes(v, self.x[v]))
        return [(len(self.clashes(v, u)) - now, v, u) for u in self.domains[v] if u != self.x[v]]

    def make_best(self, changes, draw):
        least = min(changes)[0]
        best = [change for change in changes if change[0] == least]
        _, k, u = best[draw * len(best) >> 32]
        self.seats = [None if seat and k in seat else seat for seat in self.seats]
        for w, _ in self.clashes(k, self.x[k]):
            for conflict in {(w, k), (k, w)}.intersection(self.queue):
                self.queue[self.queue.index(conflict)] = self.queue[-1]
                self.queue.pop()
        self.x[k], self.t[k] = u, self.n
        for conflict in self.clashes(k, u):
            if None in self.seats:
                self.seats[self.seats.index(None)] = conflict
            else:
                self.queue.append(conflict)

    @property
    def conflicts(self):
        """In the kernel's order, so that one random number picks the same one."""
        return [*filter(None, self.seats), *self.queue]

    def start(self):
        self.x, self.t = [None] * len(self.domains), [self.n] * len(self.domains)
        self.seats, self.queue, order = [None] * 32, [], []
        for v in range(len(self.x)):
            order.append(v)
            other = self.random()[0] * len(order) >> 32
            order[-1], order[other] = order[other], order[-1]
        for v in order:
            self.make_best(self.changes(v), self.random()[1])

    def step(self):
        high, low = self.random()
        i, j = sorted(self.conflicts[high * len(self.conflicts) >> 32], key=self.t.__getitem__)
        changes = self.changes(i)
        if not changes or not (min(changes)[0] <= 0 or self.t[j] == self.n):
            changes += self.changes(j)
        self.n += 1
        if changes:
            self.make_best(changes, low)


def neighbours_in_slot_order(csp):
    """The one thing taken from the product: the order in which it lists new conflicts."""
    arcs = arcs_of(csp)
    group, slot = assign_slots(arcs)
    neighbours = defaultdict(list)
    for *_, v, w in sorted(zip(group, reverse(slot), arcs.source, arcs.target, strict=True)):
        neighbours[int(v)].append(int(w))
    return neighbours
