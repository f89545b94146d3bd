from fractions import Fraction
from itertools import combinations, permutations
from math import comb

import numpy as np

from problems.generators.stream import Stream, without_repeats
from tests.problems.generators.distributions import fits, uniform


def test_the_test_of_fit_can_fail():
    assert not uniform([0] * 600 + [1] * 400, (0, 1))
    assert not uniform([0, 1] * 500 + [2], (0, 1))


def test_integers_and_chances():
    stream = Stream("a")
    assert uniform(stream.below(7, 7000).tolist(), range(7))
    assert fits(stream.chances(0.3, 9000).tolist(), {True: 3, False: 7})
    assert stream.chances(1, 1000).all() and not stream.chances(0, 1000).any()


def test_weights_of_zero_never_come_up():
    drawn = Stream("a").weighted([0, 3, 0, Fraction(1, 2), 0], 7000)
    assert fits(drawn.tolist(), {1: 6, 3: 1})


def test_successes_are_binomial():
    stream = Stream("a")
    counts = [stream.successes(0.5, 4) for _ in range(2000)]
    assert fits(counts, {count: comb(4, count) for count in range(5)})
    assert stream.successes(1, 2**20 + 5) == 2**20 + 5


def test_every_order_is_equally_likely():
    stream = Stream("a")
    assert uniform(map(tuple, stream.permutations(4, 4000).tolist()), permutations(range(4)))
    assert uniform(map(tuple, stream.samples(5, 3, 6000).tolist()), permutations(range(5), 3))
    assert uniform(map(tuple, stream.samples(4, 4, 4000).tolist()), permutations(range(4)))


def test_every_subset_is_equally_likely():
    stream, items = Stream("a"), np.array([2, 3, 5, 7, 11])
    drawn = [tuple(stream.subset(items, 2).tolist()) for _ in range(1500)]
    assert uniform(drawn, combinations(items.tolist(), 2))
    assert stream.subset(items, 0).tolist() == []
    assert stream.subset(items, 5).tolist() == items.tolist()


def test_drawing_without_repeats_is_uniform_and_can_exhaust_the_rows():
    stream = Stream("a")

    def draw(count):
        return stream.below(4, (count, 1))

    drawn = [tuple(without_repeats(draw, 4)[:, 0].tolist()) for _ in range(1000)]
    assert uniform(drawn, permutations(range(4)))
