"""Events that feed several gates, against enumeration and simulation of trees of plain tuples."""

import itertools
import pickle

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

import fragkit as fk
from fragkit.fragility import fault_tree

WEAK, STRONG = fk.Lognormal(1, 0.4, "PGA [g]"), fk.Lognormal(2, 0.4, "PGA [g]")
A, B, C = fk.element(WEAK, "a"), fk.element(STRONG, "b"), fk.element(STRONG, "c")
IM = np.array([0, 0.15, 0.4, 0.8, 1.3, 3])


def two_trains(a, rho=0.0):
    return fk.parallel([fk.series([a, STRONG], rho), fk.series([a, STRONG], rho)], rho)


def test_an_event_that_feeds_two_gates_is_one_and_a_bare_curve_is_two():
    a, b = WEAK(IM), STRONG(IM)
    assert two_trains(A)(0.4) == pytest.approx(0.01099, abs=5e-6)
    assert two_trains(A)(IM) == pytest.approx(a + (1 - a) * b**2, rel=1e-12)
    assert two_trains(WEAK)(0.4) == pytest.approx(0.00012, abs=5e-6)
    assert two_trains(WEAK)(IM) == pytest.approx((a + b - a * b) ** 2, rel=1e-12)


@pytest.mark.parametrize("rho", [0, 0.5, 0.999, 1])
def test_the_laws_of_sets_hold(rho):
    def either(*parts):
        return fk.series(parts, rho)

    def both(*parts):
        return fk.parallel(parts, rho)

    for left, right in [
        (both(A, A), WEAK),
        (either(A, fk.element(WEAK.to("gal"), " a ")), WEAK),
        (either(A, both(A, B)), WEAK),
        (both(either(A, B), either(A, C)), either(WEAK, both(STRONG, STRONG))),
        (both(B, C), both(STRONG, STRONG)),
        (both(A, fk.element(A, "another")), both(WEAK, WEAK)),
    ]:
        assert left(IM) == pytest.approx(right(IM), rel=1e-7, abs=1e-14)


def random_tree(rng, events, depth=3):
    if depth == 0 or (depth < 3 and rng.random() < 0.3):
        return int(rng.choice(events))
    parts = [random_tree(rng, events, depth - 1) for _ in range(rng.integers(2, 4))]
    return str(rng.choice(["series", "parallel"])), parts


def built(tree, parts, rho):
    if isinstance(tree, int):
        return parts[tree]
    return getattr(fk, tree[0])([built(each, parts, rho) for each in tree[1]], rho)


def failing(tree, failed):
    if isinstance(tree, int):
        return failed[tree]
    combine = np.any if tree[0] == "series" else np.all
    return combine([failing(each, failed) for each in tree[1]], axis=0)


def random_elements(rng, count):
    curves = [fk.Lognormal(rng.uniform(0.5, 2), rng.uniform(0.2, 0.6)) for _ in range(count)]
    return [fk.element(curve, f"event {n}") for n, curve in enumerate(curves)]


@pytest.mark.parametrize("rho", [0, 0.3, 0.9])
@pytest.mark.parametrize("seed", range(15))
def test_random_trees_agree_with_the_sum_over_every_state(seed, rho):
    rng = np.random.default_rng(seed)
    parts, tree = random_elements(rng, 7), random_tree(rng, range(7))
    states = np.array(list(itertools.product([False, True], repeat=7)))
    bad, z = states[failing(tree, states.T)], np.linspace(-9, 9, 361)
    limits = ndtri([part(IM) for part in parts])[..., None]
    p = ndtr((limits - np.sqrt(rho) * z) / np.sqrt(1 - rho))
    given_z = np.where(bad[..., None, None], p, 1 - p).prod(axis=1).sum(axis=0)
    system = built(tree, parts, rho)
    exact = np.trapezoid(given_z * stats.norm.pdf(z), z)
    assert system(IM) == pytest.approx(exact, rel=1e-6, abs=1e-14 if rho else 0)
    lower, upper = system.bounds(IM)
    assert (lower - 1e-7 <= exact).all() and (exact <= upper + 1e-7).all()
    together = failing(tree, ndtr(limits) > (np.arange(10_000) + 0.5) / 10_000).mean(axis=-1)
    assert system.fully_dependent(IM) == pytest.approx(together, abs=1e-4)


@pytest.mark.parametrize(("outer", "inner"), [(0, 0.8), (0.3, 0.7), (0.4, 1), (0, 0.999)])
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 5))]
)
def test_correlated_groups_whose_members_feed_other_gates_agree_with_simulation(seed, outer, inner):
    rng, count = np.random.default_rng(seed), 200_000
    parts, matrix = random_elements(rng, 7), np.full((7, 7), float(outer))
    matrix[:3, :3] = matrix[3:5, 3:5] = inner
    np.fill_diagonal(matrix, 1)
    groups = [("parallel", [0, ("series", [1, 2])]), ("series", [3, 4])]
    # Numbers 7 and 8 stand for the two groups, and each is used at least once.
    tree = "series", [("parallel", [n, random_tree(rng, range(9))]) for n in (7, 8)]
    system = built(tree, parts + [built(group, parts, inner) for group in groups], outer)
    z = rng.multivariate_normal(np.zeros(7), matrix, count).T
    failed = list(z[..., None] < ndtri([part(IM) for part in parts])[:, None])
    simulated = failing(tree, failed + [failing(group, failed) for group in groups]).mean(axis=0)
    p = system(IM)
    assert (np.abs(p - simulated) <= 4.5 * np.sqrt(p * (1 - p) / count) + 2 / count).all()


def test_two_of_three_correlated_pumps_in_a_less_correlated_plant():
    pairs = [fk.parallel(pair, 0.6) for pair in itertools.combinations([A, B, C], 2)]
    vote = sum(pair(IM) for pair in pairs) - 2 * fk.parallel([A, B, C], 0.6)(IM)
    assert fk.series([*pairs, WEAK], 0)(IM) == pytest.approx(1 - (1 - vote) * (1 - WEAK(IM)))


def test_a_named_system_is_one_event_and_keeps_its_correlations():
    pumps = fk.parallel([WEAK, WEAK], 0.8)
    plant = two_trains(fk.element(pumps, "pumps"), 0.3)
    assert plant(IM) == pytest.approx(fk.series([pumps, fk.parallel([STRONG] * 2, 0.3)], 0.3)(IM))
    assert plant.fully_dependent(IM) == pytest.approx(WEAK(IM))


def test_a_long_chain_of_shared_events_agrees_with_a_recurrence():
    links = [fk.element(STRONG, f"link {n}") for n in range(200)]
    p, last_stood, last_failed = STRONG(0.9), 1.0, 0.0
    for _ in links:
        last_stood, last_failed = (last_stood + last_failed) * (1 - p), last_stood * p
    neighbors = fk.series([fk.parallel(pair, 0) for pair in itertools.pairwise(links)], 0)
    assert neighbors(0.9) == pytest.approx(1 - last_stood - last_failed)


def test_many_groups_may_each_have_a_correlation_of_their_own():
    groups = [fk.parallel([WEAK, STRONG], rho) for rho in np.linspace(0.1, 0.9, 9)]
    standing = np.prod([1 - group(IM) for group in groups], axis=0)
    assert fk.series(groups, 0)(IM) == pytest.approx(1 - standing)


def test_a_tree_of_too_many_cases_is_refused(monkeypatch):
    vote = fk.series([fk.parallel(pair, 0) for pair in itertools.combinations([A, B, C], 2)], 0)
    monkeypatch.setattr(fault_tree, "_MOST_CASES", 1)
    with pytest.raises(fk.InputError, match="shared events .* cases"):
        vote(1.0)


def test_the_hclpf_is_where_the_mean_curve_reaches_one_percent():
    family = fk.CurveFamily(0.9, 0.3, 0.3, "PGA [g]")
    plant = two_trains(fk.element(family, "power"), 0.4)
    assert plant(plant.hclpf) == pytest.approx(0.01)
    assert plant.to("m/s2").hclpf == pytest.approx(plant.hclpf * fk.G)
    alone = fk.series([family], 0).hclpf
    assert alone == pytest.approx(0.9 * np.exp(-2.326348 * np.hypot(0.3, 0.3)))
    assert alone == pytest.approx(family.hclpf, rel=1e-3)
    assert "shared events: power" in repr(plant) and f"HCLPF: {plant.hclpf:.4g}" in repr(plant)


def test_a_name_survives_what_is_done_to_a_curve():
    assert two_trains(A.to("gal")).to("g")(IM) == pytest.approx(two_trains(A)(IM))
    assert fk.parallel([A.widened(0.3), A.widened(0.3)], 0)(IM) == pytest.approx(
        fk.Lognormal(1, 0.5)(IM)
    )
    assert pickle.loads(pickle.dumps(two_trains(A)))(0.4) == two_trains(A)(0.4)


def test_an_element_acts_as_its_curve():
    fitted = fk.fit_ida([0.8, 1.0, 1.1, 1.5, 2.0], measure="PGA [g]")
    named, hazard = fk.element(fitted, "pier"), fk.cases.example_hazard("high")
    assert named.median == fitted.median and named.quantile(0.1) == fitted.quantile(0.1)
    assert named.to("gal").band(980.665) == pytest.approx(fitted.band(1.0))
    assert fk.convolve(named, hazard).annual_rate == fk.convolve(fitted, hazard).annual_rate


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fk.element("a", WEAK), "curve and then its name"),
        (lambda: fk.element(WEAK, " "), "curve and then its name"),
        (lambda: fk.series([A, fk.parallel([B, fk.element(STRONG, "a")], 0)], 0), "name 'a'"),
        (lambda: fk.series([fk.element(fk.series([A, B], 0), "a")], 0), "name 'a'"),
        (lambda: fk.series([fk.element(fk.series([A, B], 0), "s"), C], 0.5), "within one part"),
        (
            lambda: fk.parallel([fk.series([A, B], 0.9), fk.series([A, C], 0.9)], 0),
            "'a' is in two systems with a correlation of 0.9",
        ),
        (lambda: fk.series([A, fk.Tabulated([0, 1], [0.1, 1], "PGA [g]")], 0).hclpf, "never"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(fk.InputError, match=words):
        call()
