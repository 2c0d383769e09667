import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from wall_designs import DESIGNS, simulate

import fragkit as fk
from fragkit import plots
from fragkit.structures.walls.building import model_of
from fragkit.studies.capacity_increment import raise_until_lost
from fragkit.studies.response_factors import elastic_response

BUILDING, TARGET = fk.cases.wall_building(), fk.cases.wall_spectrum()
MODEL = model_of(BUILDING)
# Quicker to run as the shipped building.
WALLS = [fk.Wall(stick, story, 30, 30, 6e6) for stick in (1, 2) for story in (1, 2)]
SMALL = replace(BUILDING, walls=WALLS, story_heights=[6, 6], concrete_strength=30e6, ductility=22)


def single_run(building, spectrum=None, reference=23, **options):
    """The paper's single run, whether or not a wall fails in it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*the single run")
        return fk.response_factors(building, spectrum, reference, **options)


@pytest.fixture(scope="module")
def result():
    return fk.response_factors(BUILDING)


@pytest.fixture(scope="module")
def single():
    return single_run(BUILDING)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_random_vibration_is_near_the_median_of_linear_runs(seed, single):
    peaks = [
        MODEL.elastic_forces(record) for record in fk.artificial_motions(TARGET, 250, seed=seed)
    ]
    assert elastic_response(MODEL, TARGET, 15) == pytest.approx(np.median(peaks, axis=0), rel=0.15)
    assert single.table["beta_f1"].to_numpy() == pytest.approx(
        np.log(peaks).std(axis=0)[:14], abs=0.06
    )


def test_the_mechanics_give_every_random_part():
    table = single_run(BUILDING, sort=False).table
    assert table["beta_s"].to_numpy() == pytest.approx(
        0.13 / 2, rel=0.03
    )  # S goes as the root of Fc.
    assert table["beta_f4"].to_numpy() == pytest.approx(0.25 / 2, rel=0.1)
    assert table["median"].to_numpy() == pytest.approx(23 * table["S"] * table["F4"] / table["r"])
    certain = replace(BUILDING, strength_beta=0, ductility_beta=0)
    table = single_run(certain, replace(TARGET, beta=0.1), beta_u_strength=0, beta_u_f4=0).table
    assert (
        table["beta_r"].to_numpy() == pytest.approx(0.1, abs=0.002)
        and (table["beta_u"] == 0.15).all()
    )


def test_in_weak_shaking_the_increment_is_that_of_equal_energy():
    table = single_run(BUILDING, reference=0.5, sort=False).table
    assert table["F4"].to_numpy() == pytest.approx(np.sqrt(2 * (0.5 + 2.35 + 19 * 1.775)), rel=0.01)


def test_sorting_gives_the_median_of_the_larger_of_two(result):
    ratios = np.divide(result.median_model.ductility, 22)
    shift = 0.545 * 0.25  # Phi(0.545)² is one half.
    assert np.log(ratios) == pytest.approx([0, 0] + [shift] * 6 + [-shift] * 6, abs=0.01)


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 4))]
)
def test_stronger_walls_raise_the_median(seed):
    stronger = replace(BUILDING, concrete_strength=60e6)
    thicker = replace(
        BUILDING, walls=[replace(wall, area=1.4 * wall.area) for wall in BUILDING.walls]
    )
    base, *others = (
        single_run(each, seed=seed).system.median for each in (BUILDING, stronger, thicker)
    )
    assert min(others) > base


def test_stories_and_system_follow_the_papers_rule(single):
    p = np.array([family.mean(25.0) for family in single.elements])
    stories = [*np.minimum(p[2:8], p[8:])[::-1], p[1], p[0]]
    assert [story(25.0) for story in single.stories] == pytest.approx(stories)
    assert single.system(25.0) == pytest.approx(max(stories))
    assert single.system.measure == "PGA [m/s2]"


def test_by_default_the_stories_follow_the_rule_and_the_building_follows_the_runs(result):
    table = result.table
    capacities = result.reference * table["S"] * table["F4"] / table["r"]
    assert [wall.median for wall in result.elements] == pytest.approx(capacities.tolist())
    stories = capacities.groupby(table["story"]).max()
    assert [story.median for story in result.stories] == pytest.approx(stories.tolist())
    assert result.system.median == pytest.approx(result.weakest_link * stories.min())
    assert result.system.median == pytest.approx(np.exp(np.log(result.levels).mean()))


def test_the_result_tells_its_cost_and_its_scatter(result, single):
    assert 2 * len(result.levels) <= result.runs < 150 and not result.cautions
    assert result.scatter == pytest.approx(np.log(result.levels).std(ddof=1))
    assert result.standard_error <= 0.03
    for shown in (repr(result), result._repr_html_()):
        assert (
            "nonlinear runs" in shown
            and "dispersion between motions" in shown
            and "beta_r" in shown
        )
    assert (single.runs, single.scatter, single.weakest_link) == (1, None, 1)
    assert single.reference == 23


def test_the_shipped_building_is_near_a_long_simulation(result):
    """The figures are those of 2,000 samples at three levels: benchmarks/wall_building.py."""
    assert result.combined(1.0, 0.5).median == pytest.approx(23.2, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [
        DESIGNS["strength_beta 0.3"] | {"duration": 6.0},
        DESIGNS["floors 100 times softer"] | {"duration": 6.0},
        {"building": replace(SMALL, ductility=12, ductility_beta=0.5), "duration": 10.0},
    ],
)
def test_the_median_is_near_monte_carlo_for_every_seed(case):
    truth = fk.fit_stripes(*simulate(case, 100).stripes()).median
    medians = [fk.response_factors(**case, seed=n).combined(1.0, 0.5).median for n in range(3)]
    assert np.mean(medians) == pytest.approx(truth, rel=0.1)
    assert medians == pytest.approx([truth] * 3, rel=0.15)


@pytest.mark.parametrize("seed", range(3))
def test_f4_is_its_formula_with_the_whole_of_both_runs(seed):
    """At 30 m/s² a story is lost early, and the forces of the linear run peak later."""
    one_stick = replace(SMALL, walls=WALLS[:2], concrete_strength=30e6, ductility=22)
    found = single_run(one_stick, reference=30, seed=seed, duration=6)
    motion = fk.artificial_motions(replace(TARGET, beta=0), 1, seed=seed, duration=6)[0]
    model, strength = found.median_model, found.table["S"].to_numpy()
    faint, run = model.respond(motion.scaled(0.01)), model.respond(motion.scaled(30))
    elastic = np.abs(faint.shear).max(axis=1) * 3000
    cracking = strength * np.abs(faint.shear_strain).max(axis=1) / np.abs(faint.shear).max(axis=1)
    reached = np.abs(run.shear_strain).max(axis=1) / cracking

    def energy_force(mu, ultimate):
        strain = np.linspace(0, mu, 20001)
        far = 2.2 + 0.85 / (ultimate - 3) * (1e4 - ultimate)
        force = np.interp(strain, [0, 1, 3, 1e4], [0, 1, 1.35, far])
        return np.sqrt(2 * np.trapezoid(force, strain))

    ratios = [
        energy_force(mu_u, mu_u) / energy_force(mu_i, mu_u)
        for mu_i, mu_u in zip(reached, model.ductility, strict=True)
    ]
    assert run.story_damage.max() > 1
    assert found.table["F4"].to_numpy() == pytest.approx(ratios * elastic / strength, rel=1e-3)


@pytest.mark.parametrize("guess", [0.5, 12.0, 300.0])
def test_a_motion_is_raised_until_it_just_takes_a_story(guess):
    motion = fk.artificial_motions(TARGET, 1, seed=0, duration=4)[0]
    level, run, _ = raise_until_lost(model_of(SMALL), motion, guess)
    below, at = (SMALL.respond(motion.scaled(a)).story_damage.max() for a in (level / 1.04, level))
    assert run.lost and below < 1 <= at


@pytest.mark.slow
def test_a_story_fails_about_as_often_as_its_walls():
    table = fk.count_failures(BUILDING, [18, 20, 25], 100, seed=1).table.loc[2500]
    assert (table["stick 1"] - table["whole story"]).max() <= 6


@pytest.mark.slow
def test_single_runs_scatter_and_err_on_the_unsafe_side_of_a_simulation():
    levels, samples = [18.0, 20.0, 25.0], 667
    stripes = fk.count_failures(BUILDING, levels, samples, seed=1).stripes()
    assert abs(fk.fit_stripes(*stripes).median - 23) < 1
    paired, unsorted = (
        [single_run(BUILDING, sort=sort, seed=n) for n in range(1, 13)] for sort in (True, False)
    )
    medians = [[each.system.median for each in runs] for runs in (paired, unsorted)]
    assert np.ptp(medians[0]) > 10
    assert np.median(medians[0]) > np.median(medians[1]) > 25

    def any_wall(found):
        shared = float(np.mean(found.table["beta_f1"] ** 2 / found.table["beta_r"] ** 2))
        return fk.series([family.at_confidence(0.5) for family in found.elements], shared)

    by_rule = np.median([each.combined(confidence=0.5)(levels) for each in unsorted], axis=0)
    by_any_wall = np.median([any_wall(each)(levels) for each in unsorted], axis=0)
    counted = stripes[1] / samples
    assert (abs(by_any_wall - counted) < abs(by_rule - counted)).all()


def test_a_single_run_with_no_failed_wall_warns():
    with pytest.warns(fk.FragkitWarning, match="No wall failed in the single run at 3 m/s²"):
        found = fk.response_factors(SMALL, reference=3, duration=4)
    assert "No wall failed" in repr(found) and "No wall failed" in found._repr_html_()


def test_a_single_run_warns_even_if_walls_fail():
    with pytest.warns(fk.FragkitWarning, match="often too high.*a wall failed") as caught:
        found = fk.response_factors(SMALL, reference=40, duration=4)
    assert found.cautions == tuple(str(each.message) for each in caught)


def test_a_lightly_loaded_wall_converts_without_a_warning(result):
    assert result.elements[0].median > 15 * 9.81
    for curve in (result.system, result.combined(0.5, 0.95), *result.stories, *result.elements):
        assert curve.to("g")(2.0) == pytest.approx(curve(2 * 9.80665))


@pytest.mark.parametrize("seed", range(2))
def test_a_design_out_of_reach_says_so(seed):
    slow = replace(SMALL.foundation, sway_stiffness=3.3e9, sway_damping=0)
    swaying = replace(SMALL, foundation=slow, damping=0.01)
    with pytest.warns(fk.FragkitWarning, match="Check .*with count_failures"):
        found = fk.response_factors(swaying, duration=3, seed=seed)
    assert "linear runs give" in repr(found)


def test_a_pga_in_gal_is_questioned():
    with pytest.warns(fk.FragkitWarning, match="reference is 150 m/s².*in gal"):
        single_run(SMALL, reference=150, duration=3)
    with pytest.warns(fk.FragkitWarning, match=r"levels\[1\] is 150 m/s².*in gal"):
        fk.count_failures(SMALL, [50, 150], 1, seed=0, duration=3)


def test_stories_and_walls_are_counted_and_drawn_beside_their_curves():
    counts = fk.count_failures(SMALL, [8, 14], 20, seed=0, duration=4)
    found = single_run(SMALL, reference=14, duration=4)
    whole, first = (counts.stripes(1, first_wall=each)[1] for each in (False, True))
    assert whole.tolist() == np.isfinite(counts.story_times[..., 0]).sum(axis=0).tolist()
    assert first.tolist() == np.isfinite(counts.wall_times[..., ::2]).any(2).sum(0).tolist()
    story, story_counts, wall, wall_counts = plots.against_counts(
        found, counts, 1, ax=Figure().subplots()
    ).lines
    each = [found.elements[n].at_confidence(0.5)(story.get_xdata()) for n in (0, 2)]
    assert story.get_ydata() == pytest.approx(np.min(each, axis=0))
    assert wall.get_ydata() == pytest.approx(np.max(each, axis=0))
    assert story_counts.get_ydata() == pytest.approx(whole / 20) and whole.any()
    assert wall_counts.get_ydata() == pytest.approx(first / 20)
    building, _ = plots.against_counts(found, counts, ax=Figure().subplots()).lines
    assert building.get_ydata() == pytest.approx(found.combined(1, 0.5)(building.get_xdata()))
    with pytest.raises(fk.InputError, match="story must be from 1 to 2"):
        plots.against_counts(found, counts, 3)


def test_counts_hold_first_failures_only_and_do_not_depend_on_threads():
    counts = fk.count_failures(BUILDING, [2, 25, 90], 24, seed=0, duration=5)
    alone = fk.count_failures(
        BUILDING, [25], 22, seed=0, duration=5, executor=ThreadPoolExecutor(1)
    )
    assert np.array_equal(alone.wall_times[:, 0], counts.wall_times[:22, 1])
    table, failures = counts.table, counts.stripes()[1]
    assert failures[0] == 0 < failures[1] < failures[2] == 24
    assert table.groupby(level=0)["whole story"].sum().tolist() == failures.tolist()
    assert np.isfinite(counts.story_times[:, 2]).sum() > 24
    assert (table["stick 1"] >= table["whole story"]).all()
    assert list(table) == list(fk.cases.published_table("wall_building"))


def test_the_papers_counts_fit_its_median():
    counts = fk.cases.published_table("wall_building").groupby(level=0)
    assert counts["whole story"].sum().tolist() == counts["system"].first().tolist() == [28, 37, 59]
    fit = fk.fit_stripes([1800, 2000, 2500], counts["system"].first(), 100)
    assert (fit.median, fit.beta) == pytest.approx((2282, 0.404), rel=1e-3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fk.response_factors(BUILDING, reference=2300), "m/s²"),
        (lambda: fk.response_factors(BUILDING, beta_f3=-0.1), "beta_f3"),
        (lambda: fk.response_factors(fk.cases.bouc_wen()), "WallBuilding"),
        (lambda: fk.response_factors(BUILDING, [1, 2]), "TargetSpectrum"),
        (lambda: fk.count_failures(BUILDING, [1800], 10, seed=0), "100 gal"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(fk.InputError, match=words):
        call()


UNLIKE = [fk.Wall(1, 1, 150, 40, 2e7), fk.Wall(2, 1, 30, 40, 4e6)]


def test_unlike_walls_are_not_sorted():
    building = fk.WallBuilding([6], UNLIKE, BUILDING.foundation, 2e11, [24e6, 48e6], 22, 0.03)
    assert single_run(building).median_model == building


@pytest.mark.parametrize("seed", np.arange(3))
def test_a_story_that_is_lost_in_the_run_does_not_run_away(seed):
    medians = [
        single_run(
            fk.WallBuilding([6], walls, BUILDING.foundation, 2e11, 30e6, 22, 0.03),
            reference=35,
            seed=seed,
        ).system.median
        for walls in (UNLIKE, UNLIKE[::-1])
    ]
    assert medians[0] == pytest.approx(medians[1], rel=0.1) and 20 < min(medians) < 40
    assert fk.count_failures(BUILDING, [1], 1, seed=seed, duration=3).stripes()[1] == 0
