from itertools import combinations, permutations, product

import numpy as np
import pytest

from problems import InputError
from problems.generators import FAMILIES, generate
from problems.generators.cores import named_core
from problems.generators.stream import Stream
from tests.problems.generators.distributions import uniform
from tests.problems.theory.brute_force import Definitions

NAME = "generalized-flawless"


def _tightest(d, core, seed=0, m=8):
    """With every tuple outside the core forbidden, only the core can give consistency."""
    t = d * d - int(named_core(core, d, d // 2 + 1).pairs.sum())
    return generate(NAME, {"n": 5, "m": m, "d": d, "t": t, "core": core}, seed)


def _model_b_like(generated, seed):
    params = {name: generated.params[name] for name in ("n", "m", "d", "t")}
    return generate("model-b", params, seed).problem


@pytest.mark.parametrize("d", [3, 4, 5, 6, 7, 8, 9, 10, 16])
def test_wc_is_weakly_4_consistent_and_model_b_is_not(d):
    for seed in range(2):
        generated = _tightest(d, "wc", seed)
        assert Definitions(generated.problem).weakly_4_consistent()
        assert not Definitions(_model_b_like(generated, seed)).weakly_4_consistent()


@pytest.mark.parametrize(
    ("core", "d"), [("sc", 3), ("sc", 4), ("sc", 5), ("sc", 9), ("sc", 27), ("regular", 9)]
)
def test_sc_is_strongly_3_consistent_and_model_b_is_not(core, d):
    generated = _tightest(d, core)
    assert Definitions(generated.problem).strongly_3_consistent()
    assert not Definitions(_model_b_like(generated, 0)).strongly_3_consistent()


@pytest.mark.parametrize("d", [3, 4, 5, 6, 7, 8, 9, 10, 11, 12])
def test_wc_cores_meet_lemma_3_7_so_that_no_bijection_breaks_them(d):
    pairs = named_core("wc", d, 0).pairs
    least = min(pairs.sum(axis=0).min(), pairs.sum(axis=1).min())
    for side, chosen in product((pairs, pairs.T), combinations(range(d), least)):
        assert side[list(chosen)].any(axis=0).sum() > d - least


def test_the_five_models_on_nine_values_rise_in_consistency():
    def levels(core):
        params = {"n": 8, "m": 24, "d": 9, "t": 45, "core": core}
        instance = Definitions(generate(NAME, params).problem)
        return instance.weakly_4_consistent(), instance.strongly_3_consistent()

    assert [levels(core) for core in ("none", "matching", "wc", "sc")] == [
        (False, False),
        (False, False),
        (True, False),
        (True, True),
    ]
    cycle = Definitions(_tightest(9, "cycle").problem)
    assert cycle.has_supports(2) and not cycle.weakly_4_consistent()


def test_the_recursive_cores_reach_the_papers_tightness():
    for d, degree in {3: 2, 9: 4, 27: 8, 81: 16, 4: 2, 16: 4, 64: 8}.items():
        pairs = named_core("recursive", d, 0).pairs
        assert set(pairs.sum(axis=0)) == set(pairs.sum(axis=1)) == {degree}


def test_the_sc_graph_needs_its_blocks():
    params = {"n": 5, "m": 8, "d": 9, "t": 45, "core": "recursive"}
    assert Definitions(generate(NAME, params).problem).strongly_3_consistent()
    scrambled = generate(NAME, params | {"bijections": "arbitrary"}).problem
    assert not Definitions(scrambled).strongly_3_consistent()


def test_the_sc_graph_takes_all_its_relabellings_equally_often():
    core, stream = named_core("sc", 9, 0), Stream("a")
    drawn = [core.relabelled(stream) for _ in range(1500)]
    blocks = [pairs.reshape(3, 3, 3, 3).sum(axis=(1, 3)) for pairs in drawn]
    assert uniform([tuple(b.argmin(axis=1).tolist()) for b in blocks], permutations(range(3)))
    assert all(sorted(b.ravel()) == [0] * 3 + [6] * 6 for b in blocks)
    assert uniform([int(cell) for pairs in drawn for cell in np.flatnonzero(pairs)], range(81))


def test_flawless_keeps_a_uniform_matching():
    csp = generate("flawless", {"n": 50, "m": 900, "d": 3, "t": 6}).problem
    kept = [c.permitted((3, 3)) for c in csp.constraints]
    assert uniform([tuple(k.argmax(axis=1).tolist()) for k in kept], permutations(range(3)))
    assert len({c.scope for c in csp.constraints}) == 900


def test_own_core_with_identity_bijections_is_graph_colouring():
    edges = " ".join(f"{a}-{b}" for a, b in permutations(range(3), 2))
    params = {"n": 6, "m": 9, "d": 3, "t": 3, "core_edges": edges, "bijections": "identity"}
    generated = generate(NAME, params)
    assert all(c.tuples.tolist() == [[0, 0], [1, 1], [2, 2]] for c in generated.problem.constraints)
    assert generated.thresholds == {}


def test_a_lopsided_core_faces_both_ways():
    params = {"n": 30, "m": 400, "d": 2, "t": 1, "core_edges": "0-0,0-1,1-1"}
    csp = generate(NAME, params | {"bijections": "identity"}).problem
    assert uniform([tuple(c.tuples[0].tolist()) for c in csp.constraints], [(0, 1), (1, 0)])


def test_a_core_file_gives_the_instance_of_its_edges(tmp_path):
    path = tmp_path / "core.col"
    path.write_text("p edge 6 4\ne 1 4\ne 5 1\ne 2 6\ne 3 4\n")
    sizes = {"n": 6, "m": 9, "d": 3, "t": 4}
    from_file = generate(NAME, sizes | {"core_file": path})
    inline = generate(NAME, sizes | {"core_edges": "2-0, 0-0 0-1,1-2"})
    assert from_file.problem.content_hash == inline.problem.content_hash
    assert from_file.params == inline.params
    assert FAMILIES[NAME].paths == ("core_file",)
    with pytest.raises(InputError, match=r"core\.col: a core for d = 4 must be a graph on 8"):
        generate(NAME, sizes | {"core_file": path, "d": 4})
    path.write_text("p edge 6 1\ne 1 2\n")
    with pytest.raises(InputError, match="edge 1-2 does not"):
        generate(NAME, sizes | {"core_file": path})


@pytest.mark.parametrize(
    ("params", "reason"),
    [
        ({"d": 9, "t": 46}, "only 45 of the 81"),
        ({"d": 4, "t": 9}, "only 8 of the 16"),
        ({"core": "recursive"}, "power of 3 or of 4"),
        ({"core": "regular", "degree": 7}, "cannot have degree 7"),
        ({"degree": 3}, "core=regular only"),
        ({"core": "sc", "bijections": "arbitrary"}, "fixes its own bijections"),
        ({"core": "cycle", "bijections": "blocks"}, "needs core=recursive or a block_size"),
        ({"core": "cycle", "block_size": 4}, "do not divide"),
        ({"core": "cycle", "core_edges": "0-0"}, "not both"),
        ({"core_edges": "0-6"}, "from 0 to 5, not '0-6'"),
        ({"core_edges": "0:1"}, "not '0:1'"),
        ({"core_file": "absent.col"}, "absent.col"),
    ],
)
def test_impossible_cores_are_refused(params, reason):
    with pytest.raises(InputError, match=reason):
        FAMILIES[NAME].check({"n": 6, "m": 9, "d": 6, "t": 1} | params)
