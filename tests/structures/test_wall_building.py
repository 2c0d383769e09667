from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fragkit as fk
from fragkit.structures.walls.building import model_of
from fragkit.structures.walls.springs import STOP, _next_force, backbones

BUILDING = fk.cases.wall_building()
MOTION = fk.artificial_motions(fk.cases.wall_spectrum(), 1, seed=0, duration=5)[0]


def cycle(path):
    memory, laws, forces = np.ones((2, 4)), np.array([[0.175, 3, 1.35, 0.85 / 19]]), [0.0]
    for old, new in zip(path, path[1:], strict=False):
        forces.append(_next_force(new, old, forces[-1], memory, laws, 0))
    return np.array(forces)


def through(turns):
    return np.interp(np.arange(0, len(turns), 0.01), range(len(turns) + 1), [0, *turns])


def test_the_case_has_the_papers_layout():
    assert (len(BUILDING.walls), len(BUILDING.story_heights)) == (14, 8)
    assert BUILDING.period == pytest.approx(0.2, rel=0.02)


def test_one_wall_on_a_rigid_mat_is_a_linear_oscillator():
    rock = fk.Foundation(1e6, 1e9, 1e13, 0, 1e17, 0)
    one = fk.WallBuilding([3], [fk.Wall(1, 1, 1.0, 200, 2e6)], rock, 1, 60e6, 20, 0.03)
    twin = fk.Linear(2 * np.pi * np.sqrt(2e6 * 3 / (33.5e9 / 2.4)), 0.03)
    assert one.period == pytest.approx(twin.period, rel=0.002)
    peak = fk.analyze(one, MOTION.scaled(0.1))["roof_displacement"][0]
    assert peak == pytest.approx(twin.respond(MOTION.scaled(0.1)).peak_displacement, rel=0.01)


@given(st.lists(st.floats(-30, 30), min_size=1, max_size=8))
def test_a_spring_stays_inside_its_backbone_and_gives_no_work_back(turns):
    path = through(turns)
    force, reach = cycle(path), np.maximum.accumulate(np.abs(path))
    assert (np.abs(force) <= backbones(np.array([22.0])).force(reach[:, None])[:, 0] + 1e-9).all()
    assert np.trapezoid(force, path) >= -1e-9


def test_the_equal_energy_force_is_the_area_under_the_backbone():
    curves = backbones(np.array([22.0]))
    areas = [0.125, 0.5 + 1.0875, 0.5 + 2.35 + 19 * 1.775]
    found = [curves.equal_energy_force(np.array([x, x]))[0] for x in (0.5, 2, 22)]
    assert found == pytest.approx(np.sqrt(2 * np.array(areas)))


@pytest.mark.parametrize("seed", range(3))
def test_springs_periods_and_strains_agree_with_opensees(seed):
    ops = pytest.importorskip("openseespy.opensees")
    from opensees_walls import add_spring, build, peak_shear_strains

    ops.wipe()
    add_spring(1, 1, 1, [(3, 1.35), (22, 2.2)])
    ops.testUniaxialMaterial(1)
    path = through(np.random.default_rng(seed).normal(size=30) * np.linspace(1, 12, 30))
    assert cycle(path) == pytest.approx(
        [ops.setStrain(x) or ops.getStress() for x in path], abs=0.002
    )
    one, record = BUILDING.sample(1, seed=seed)[0], MOTION.scaled(12)
    assert one.periods[:3] == pytest.approx(build(one), rel=0.01)
    strains = np.abs(one.respond(record).shear_strain).max(axis=1)
    assert strains == pytest.approx(peak_shear_strains(one, record, 5), rel=0.02)


def test_a_failed_wall_hands_its_shear_to_its_neighbor():
    brittle = replace(BUILDING, ductility=np.where(np.arange(14) == 11, 8, 200))
    run = brittle.respond(MOTION.scaled(25))
    broken = run.damage[11] >= 1
    assert broken.any() and not run.shear[11, broken][1:].any()
    assert np.abs(run.shear[5, broken]).max() > np.abs(run.shear[5, ~broken]).max()
    assert run.story_damage[2] == pytest.approx(run.damage[5]) and run.story_damage.max() < 1
    assert model_of(brittle).run(MOTION.scaled(25)).failure_times[11] == pytest.approx(
        run.time[broken][0], abs=run.time[1]
    )


def test_samples_have_the_stated_scatter():
    drawn = BUILDING.sample(300, seed=0)
    logs = np.log([[one.concrete_strength, one.ductility] for one in drawn])
    assert np.exp(logs.mean(axis=(0, 2))) == pytest.approx([30e6, 22], rel=0.015)
    assert logs.std(axis=(0, 2)) == pytest.approx([0.13, 0.25], rel=0.04)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"concrete_strength": 30}, "in Pa"),
        ({"ductility": 2}, "8 or more"),
        ({"strength_beta": -0.1}, "strength_beta"),
        ({"walls": BUILDING.walls[:1] * 14}, "same stick and story"),
        ({"story_heights": [6] * 7}, "7 story_heights"),
        ({"walls": (*BUILDING.walls[:13], fk.Wall(3, 1, 50, 40, 1e6))}, "none under it"),
        ({"walls": []}, "one or more"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(fk.InputError, match=words):
        replace(BUILDING, **change)


MAT = BUILDING.foundation
IN_TONNES = {"mass": MAT.mass / 1000, "rotary_inertia": MAT.rotary_inertia / 1000}


@pytest.mark.parametrize(
    ("part", "change", "words"),
    [
        (BUILDING.walls[0], {"mass": 2500}, "wall's mass is 2500 kg.*in tonnes"),
        (fk.Wall(1, 1, 1, 4, 6e4), {"mass": 60}, "in tonnes"),
        (fk.Wall(1, 1, 1, 4, 6e4), {"length": 400}, "in cm"),
        (MAT, {"mass": 20_000}, "mat's mass.*in tonnes"),
        (MAT, {"rotary_inertia": 6e6}, "in t m²"),
        (MAT, {"sway_stiffness": 3e8}, "in kN/m"),
        (MAT, {"rocking_stiffness": 1.6e11}, "in kN m/rad"),
        (BUILDING, {"foundation": replace(MAT, **IN_TONNES)}, "mat's mass.*in tonnes"),
        (BUILDING, {"floor_stiffness": 2e5}, "MN/m"),
        (BUILDING, {"concrete_strength": 3e10}, "Concrete has"),
    ],
)
def test_an_unlikely_number_is_questioned(part, change, words):
    with pytest.warns(fk.FragkitWarning, match=words):
        replace(part, **change)


def test_a_small_building_and_wide_draws_are_not_questioned():
    mat = fk.Foundation(6e4, 5e5, 8e8, 5e6, 2e10, 2e7)
    walls = [fk.Wall(1, story, 2.4, 8, 9e4) for story in (1, 2)]
    house = fk.WallBuilding([2.7, 2.7], walls, mat, 1, 16e6, 20, 0.05, strength_beta=0.5)
    assert min(min(one.concrete_strength) for one in house.sample(200, seed=0)) < 5e6


def test_a_run_can_end_where_a_story_is_lost():
    model, strong = model_of(BUILDING), MOTION.scaled(60)
    whole, cut = model.run(strong), model.run(strong, on_loss=STOP)
    end = min(whole.failure_times[walls].max() for walls in model.members)
    early = whole.failure_times <= end
    assert whole.lost and cut.lost and not model.run(MOTION).lost
    assert np.array_equal(cut.failure_times[early], whole.failure_times[early])
    assert np.isinf(cut.failure_times[whole.failure_times > end + cut.step]).all()
