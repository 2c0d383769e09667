import tracemalloc

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import fragkit as fk
from fragkit import plots
from fragkit.regions.scenario import draw_reaching

RATIOS = [0.02, 0.1, 0.3, 0.6, 1]


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 3))]
)
def test_laquila_has_the_reference_values(aquila, seed):
    for shaking, models, exact, expected in [
        (aquila.shaking, aquila.exact, True, (11_865, 84)),
        (aquila.shaking, aquila.models, False, (11_440, 2_300)),
        (aquila.quake.shaking(aquila.places), aquila.models, False, (14_600, 5_600)),
    ]:
        damage = fk.scenario_damage(shaking, models, aquila.exposure, 4000, seed=seed, exact=exact)
        reached = damage.reaching("D3")
        assert (reached.mean(), reached.std()) == pytest.approx(expected, rel=0.05)


def test_the_mean_and_the_variance_have_their_closed_forms():
    places = {"place": ["a", "b"], "x_km": [5, 8], "y_km": [0, 0], "vs30": [400, 600]}
    shaking, n = fk.Earthquake(6, (0, 0)).shaking(places), np.array([30, 70])
    exposure = {"place": ["a", "b"], "class": ["stone"] * 2, "buildings": n}
    models = {"stone": fk.Lognormal(2.5, 0.5, "PGA [m/s2]")}
    reached = fk.scenario_damage(shaking, models, exposure, 100_000, seed=1).reaching("DS1")

    # A building fails if its margin, ln IM - ln capacity, is above 0.
    margin, C = shaking.log_median - np.log(2.5 / fk.G), shaking.log_covariance
    p = stats.norm.cdf(margin / np.sqrt(np.diag(C) + 0.25))
    both = np.empty((2, 2))
    for i, j in np.ndindex(2, 2):
        pair = stats.multivariate_normal(cov=C[np.ix_([i, j], [i, j])] + 0.25 * np.eye(2))
        both[i, j] = pair.cdf(margin[[i, j]])
    variance = n @ (both - np.outer(p, p)) @ n + n @ (p - np.diag(both))
    assert (reached.mean(), reached.var()) == pytest.approx((n @ p, variance), rel=0.01)


def test_places_states_and_losses_all_come_from_the_same_draws(aquila):
    values = np.where(aquila.exposure["place"] == 66049, 3e5, 1e5)
    exposure = aquila.exposure.assign(value=values)[::-1]
    damage = fk.scenario_damage(aquila.shaking, aquila.models, exposure, 300, seed=4)
    by_place = [damage.reaching(state, by_place=True) for state in damage.states]
    assert all(
        (lighter >= worse).all(axis=None)
        for lighter, worse in zip(by_place, by_place[1:], strict=False)
    )
    assert (by_place[0] <= exposure.groupby("place")["buildings"].sum()[by_place[0].columns]).all(
        axis=None
    )
    assert by_place[2].sum(axis=1).tolist() == damage.reaching("D3").tolist()
    worth = sum(
        step * each for step, each in zip(np.diff(RATIOS, prepend=0), by_place, strict=True)
    )
    expected = worth * np.where(worth.columns == 66049, 3e5, 1e5)
    pd.testing.assert_frame_equal(damage.loss(RATIOS, by_place=True), expected)
    assert damage.loss(RATIOS) == pytest.approx(expected.sum(axis=1))
    ax = plots.scenario_damage(damage, "D3", 12_026, ax=Figure().subplots())
    assert sum(bar.get_height() for bar in ax.patches) == 300


def test_the_draws_do_not_depend_on_the_cores_or_the_order_of_the_models(aquila, monkeypatch):
    def reached(models):
        return fk.scenario_damage(aquila.shaking, models, aquila.exposure, 300, seed=2).reaching(
            "D1"
        )

    first = reached(aquila.models)
    monkeypatch.setattr("os.cpu_count", lambda: 1)
    others = {"unused": fk.Lognormal(1, 0.4), **dict(reversed(aquila.models.items()))}
    assert reached(others).tolist() == first.tolist()


def test_memory_does_not_grow_with_the_draws(aquila):
    tracemalloc.start()
    fk.scenario_damage(aquila.shaking, aquila.models, aquila.exposure, 20_000, seed=0).loss(RATIOS)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 25e6  # All the counts at once would take 356 MB.


@pytest.mark.parametrize(
    ("exposure", "models", "words"),
    [
        (lambda t: t.replace("B-L", "timber"), dict, "no model for the class timber"),
        (lambda t: t.assign(place=t["place"] + 10**6), dict, "no shaking for the place"),
        (lambda t: t.assign(buildings=t["buildings"] / 3), dict, "whole number"),
        (lambda t: t.assign(value=-1), dict, "0 or more"),
        (lambda t: t.rename(columns={"buildings": "n"}), dict, "named 'buildings'"),
        (pd.DataFrame, lambda m: m["A-L"], "must be a dict"),
        (pd.DataFrame, lambda m: m | {"A-L": m["A-L"][:3]}, "same states"),
        (pd.DataFrame, lambda m: dict.fromkeys(m, fk.Lognormal(1, 0.4)), "no measure"),
        (pd.DataFrame, lambda m: dict.fromkeys(m, fk.Lognormal(1, 0.4, "SA(1) [g]")), "different"),
    ],
)
def test_bad_input_is_refused(aquila, exposure, models, words):
    with pytest.raises(fk.InputError, match=words):
        fk.scenario_damage(aquila.shaking, models(aquila.models), exposure(aquila.exposure), seed=0)


@pytest.mark.parametrize(
    ("heading", "words"), [("cost", "column 'cost'"), ("value (total)", "remark")]
)
def test_a_column_that_may_be_the_value_is_quoted(aquila, heading, words):
    with pytest.warns(fk.FragkitWarning, match=words):
        exposure = aquila.exposure.assign(**{heading: aquila.exposure["buildings"] * 1e5})
        fk.scenario_damage(aquila.shaking, aquila.models, exposure, seed=0)


@pytest.mark.parametrize(
    ("n", "P"),
    [(1, [0.3, 0.1]), (40, [0.9, 0.2]), (119, [0.5, 0.5]), (10**5, [0.4, 1e-4]), (7, [1, 0])],
)
def test_each_count_is_binomial(n, P):
    drawn = draw_reaching(
        np.array([n]),
        np.tile(np.array(P, float), (40_000, 1, 1)).T.copy(),
        np.random.default_rng(n),
    )
    lighter, worse = drawn[:, 0]
    for counts, p in (lighter, P[0]), (worse, P[1]), (lighter - worse, P[0] - P[1]):
        values, seen = np.unique(counts, return_counts=True)
        assert np.abs(seen.cumsum() / 40_000 - stats.binom.cdf(values, n, p)).max() < 0.01


def test_where_curves_cross_the_worse_state_governs(aquila):
    model = [fk.Lognormal(0.3, 0.3, "PGA [g]"), fk.Lognormal(0.5, 0.8, "PGA [g]")]
    exposure = {"place": [67041], "class": ["a"], "buildings": [10**9]}
    with pytest.warns(fk.FragkitWarning, match="curves cross"):
        damage = fk.scenario_damage(aquila.shaking, {"a": model}, exposure, 9, seed=0, exact=True)
    assert damage.reaching("DS1").tolist() == damage.reaching("DS2").tolist()
    assert damage.reaching("DS1") == pytest.approx(
        1e9 * model[1](aquila.shaking.median[67041]), rel=0.02
    )
