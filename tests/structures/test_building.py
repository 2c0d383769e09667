import pickle
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import fragkit as fk
from fragkit import plots

U, V = np.array([0.04, 0.16, 0.40]), np.array([600e3, 654e3, 0])
FLOORS = {"masses": [100e3, 100e3, 80e3], "shape": [0.4, 0.75, 1], "height": 9}
FINE = np.linspace(0, 0.4, 101)
FINE_V = np.interp(FINE, [0, *U], [0, *V])


def build(u=U, shear=V, **changes):
    return fk.from_pushover(u, shear, **FLOORS | changes)


def test_the_worked_example_of_the_n2_method():
    building = build()
    assert building.participation == pytest.approx(1.28079, abs=1e-5)
    assert building.effective_mass == pytest.approx(195e3)
    assert building.period == pytest.approx(0.71639, abs=1e-5)
    spring = building.oscillator
    assert spring.yield_displacement == pytest.approx(0.031231, abs=1e-6)
    assert (spring.hardening, spring.cap_ductility) == pytest.approx((0.03, 4))
    assert spring.softening == pytest.approx(654 / 0.24 / 15_000)
    assert (spring.residual, spring.ultimate_ductility) == pytest.approx((0, 10))
    limits = {"slight": 0.028, "moderate": 0.06, "extensive": 0.124, "complete": 0.208}
    assert building.default_limits == pytest.approx(limits | {"collapse": np.inf})
    assert "default limits" in building._repr_html_()


@pytest.mark.parametrize(
    ("u", "shear"),
    [
        (FINE, FINE_V),
        (-FINE, -FINE_V),
        (FINE, -FINE_V),  # Reactions.
        (-FINE[::-1], -FINE_V[::-1]),  # Sorted by displacement.
        (np.repeat(FINE, 2), np.repeat(FINE_V, 2)),
        (FINE - 0.002, FINE_V),  # Gravity has moved the roof.
        (np.r_[0, 0.001, FINE + 0.002], np.r_[0, 1e-9, FINE_V]),
        ([*U, 0.5], [*V, -272.5e3]),
        ([0.04, 0.16, 0.15, *U[1:]], [600e3, 654e3, 504e3, *V[1:]]),  # Unloaded and reloaded.
    ],
)
def test_untidy_points_give_the_same_building(u, shear):
    assert build(u, shear).backbone == pytest.approx(build().backbone)


@pytest.mark.parametrize("offset", [-0.01, 0.005, 0.02])
@pytest.mark.parametrize("first", [1e-5, 0.001, 0.012])
def test_a_gravity_offset_is_found_with_no_point_at_rest(offset, first):
    u = np.append(first, FINE[first < FINE - 1e-9])
    shear = np.interp(u, FINE, FINE_V)
    with pytest.warns(fk.FragkitWarning, match=f"no shear at {offset} m"):
        assert build(u + offset, shear).backbone == pytest.approx(build().backbone)
    assert build(u, shear).backbone == pytest.approx(build().backbone)


def test_a_first_step_past_cracking_is_no_offset():
    shear = np.interp(FINE, [0, 0.002, *U], [0, 100e3, *V])
    assert build(FINE[1:], shear[1:]).backbone == pytest.approx(build(FINE, shear).backbone)


def test_the_shape_may_have_any_scale_and_sign():
    assert build(shape=[-0.008, -0.015, -0.02]).period == pytest.approx(build().period)


def test_a_residual_strength_is_found():
    line = build([0.04, 0.16, 0.2, 0.4], [600e3, 654e3, 240e3, 240e3]).backbone
    assert (line.residual_force, line.softening, line.end) == pytest.approx((240e3, 0.69, 0.4))


def test_snap_back_is_a_drop_to_where_the_curve_comes_by_again():
    with pytest.warns(fk.FragkitWarning, match="stronger than the curve"):
        building = build([0.04, 0.16, 0.12, 0.2, 0.22], [600e3, 654e3, 100e3, 200e3, 200e3])
    assert building.roof_displacement.tolist() == [0, 0.04, 0.16, 0.16, 0.2, 0.22]
    assert building.base_shear[3] == pytest.approx(150e3)
    assert building.ultimate_displacement == 0.16


@given(st.floats(0.01, 0.05), st.floats(0.5, 4), st.floats(0.12, 0.5), st.floats(0, 0.7))
def test_the_backbone_keeps_the_peak_and_the_area_and_the_oscillator_follows_it(knee, n, fall, end):
    u = np.linspace(0, 0.6, 300)
    shear = (
        6e5 * (1 - np.exp(-((u / knee) ** 1.1))) * (end + (1 - end) / (1 + (u / fall) ** (2 * n)))
    )
    with warnings.catch_warnings(action="ignore"):
        building = build(u, shear)
    line, fine = building.backbone, np.linspace(0, building.backbone.end, 2001)
    assert line(line.cap_displacement) == pytest.approx(shear.max())
    area = (shear[:-1] + shear[1:]).sum() / 2 * u[1]
    assert line(fine).mean() * line.end == pytest.approx(area, rel=0.005)
    secant = 0.6 * line.yield_force / line.stiffness
    assert np.interp(secant, u, shear) == pytest.approx(0.6 * line.yield_force, rel=1e-3)
    if line.falls:
        gamma = building.participation
        force = building.oscillator.force(fine[:-1:20] / gamma) * gamma * building.effective_mass
        assert force == pytest.approx(line(fine[:-1:20]), abs=1)


@given(st.lists(st.tuples(st.floats(-0.02, 0.1), st.floats(-1e5, 1e6)), min_size=1, max_size=8))
def test_any_points_give_a_building_or_a_clear_error(points):
    steps, shear = np.round(np.transpose(points), 4)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fk.FragkitWarning)
        try:
            limits = list(build(np.cumsum(steps), shear).default_limits.values())
        except fk.InputError as error:
            assert "curve" in str(error) or "pushover" in str(error)
        else:
            assert limits[0] > 0 and (np.diff(limits) > 0).all()


def test_a_real_curve_that_snaps_back(samples):
    curve = fk.read_pushover(samples / "pushover/two_story.csv")
    with pytest.warns(fk.FragkitWarning, match="weaker than the curve by up to 16%"):
        building = fk.from_pushover(*curve, [3469e3, 1912e3], [0.5457, 1], 10.86)
    assert (building.period, building.participation) == pytest.approx((1.612, 1.292), abs=1e-3)
    assert building.backbone.peak_force == pytest.approx(2133e3, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"masses": [100, 100, 80]}, "masses in tonnes"),
        ({"shear": V / 1000}, "shear in kN"),
        ({"masses": [100, 100, 80], "shear": V / 1000}, "tonnes, and the shear in kN"),
        ({"masses": [3e6, 3e6, 2.4e6]}, "masses weights"),
        ({"u": U * 1000}, "in mm"),
        ({"u": U / 1000}, "less than any real one"),
        ({"height": 9000}, "in mm"),
        ({"height": 30}, "ft"),
        ({"height": 3}, "whole height"),
        ({"shape": [1, 0.75, 0.4]}, "listed from the top"),
        ({"shape": [0.75, 0.4, 1]}, "check its order"),
        ({"shape": [0.05, 0.1, 1]}, "other modes"),
        ({"shear": [600e3, 654e3, 500e3]}, "76% of its strength left"),
        ({"u": [0.04, 0.05, 0.09]}, "evenly spaced"),
        ({"shear": [600e3, 654e3, 660e3], "energy_capacity": 50}, "unused"),
        ({"shear": U * 1e6}, "never yields"),
        ({"u": [0.04, 0.16, 0.13], "shear": [600e3, 654e3, 200e3]}, "only unloaded"),
        ({"u": [0.002, 0.06, 0.1, 0.3], "shear": [250e3, *V]}, "first bend is cracking"),
        ({"u": FINE, "shear": FINE_V * np.where(np.arange(101) == 42, 0.7, 1)}, "later regains"),
        ({"u": FINE, "shear": FINE_V * (np.arange(101) != 42)}, "failed step"),
    ],
)
def test_unlikely_numbers_are_questioned_once(changes, said):
    with pytest.warns(fk.FragkitWarning, match=said) as caught:
        build(**changes)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"shape": [0, 0.4, 0.75, 1]}, "none for the ground"),
        ({"shape": [1, 0.5, 0]}, "from the lowest floor"),
        ({"shape": [-1, -0.5, 1]}, "first mode"),
        ({"masses": [1e5, 0, 1e5]}, r"masses\[1\]"),
        ({"shear": V[:2]}, "lengths differ"),
        ({"shear": [6e5, np.nan, 0]}, r"base_shear\[1\]"),
        ({"shear": [0, 0, 0]}, "all 0"),
        ({"u": [0, 0.04], "shear": [0, 6e5]}, "2 or more points"),
        ({"u": [0, 0.16, 0.4]}, "no displacement"),
        ({"u": np.r_[FINE, FINE], "shear": np.r_[FINE_V, FINE_V]}, "starts again"),
        ({"u": np.r_[-U[::-1], U], "shear": np.r_[-V[::-1], V]}, "other way"),
        ({"damping": 5}, "0.05 for 5%"),
        ({"energy_capacity": -1}, "above 0"),
    ],
)
def test_bad_input_is_refused(changes, said):
    with pytest.raises(fk.InputError, match=said):
        build(**changes)


def test_an_elastic_roof_moves_by_gamma_times_the_spectral_displacement(record):
    building, weak = build(), record.scaled(0.02)
    omega = 2 * np.pi / building.period
    expected = 1.28079 * fk.intensity(weak, f"SA({building.period})") / omega**2
    runs, history = fk.analyze(building, weak), building.respond(weak)
    assert runs["roof_displacement"][0] == pytest.approx(expected, rel=0.01)
    assert runs["roof_drift"][0] == pytest.approx(expected / 9, rel=0.01)
    assert history.peak_displacement == pytest.approx(expected, rel=0.01)
    differenced = np.gradient(history.velocity, history.time)
    assert history.acceleration == pytest.approx(differenced, abs=0.1 * np.abs(differenced).max())


def test_a_curve_that_never_falls_is_bilinear_and_warns_beyond_its_end(record):
    building = build(U[:2], V[:2])
    assert isinstance(building.oscillator, fk.Bilinear)
    assert "collapse" not in building.default_limits
    assert fk.analyze(building, record, levels=[1])["roof_displacement"][0] < 0.16
    with pytest.warns(fk.FragkitWarning, match="past the end .* 0.16 m"):
        fk.analyze(building, record, levels=[40])
    with pytest.warns(fk.FragkitWarning, match="past the end"):
        building.respond(record.scaled(40 / record.pga))


def test_a_retrofit_changes_only_what_it_names(record):
    building = fk.cases.example_building()
    strong, stiff = building.altered(strength=1.5), building.altered(stiffness=4)
    assert (strong.period, strong.ductility) == pytest.approx((building.period, building.ductility))
    assert stiff.period == pytest.approx(building.period / 2)
    before, after = (fk.trace_ida(each, record).im.max() for each in (building, strong))
    assert after == pytest.approx(1.5 * before, rel=0.02)
    ductile = build().altered(ductility=2)
    assert (ductile.period, ductile.ductility - 1) == pytest.approx((build().period, 2 * 4.2))
    assert replace(building, energy_capacity=50).oscillator.energy_capacity == 50


def test_it_is_traced_to_collapse_and_checkpointed(record, tmp_path):
    building, path = pickle.loads(pickle.dumps(build())), tmp_path / "runs"
    runs = fk.trace_ida(building, record, checkpoint=path)
    assert runs.im.max() == pytest.approx(fk.trace_ida(building.oscillator, record).im.max(), 0.03)
    assert fk.trace_ida(build(), record, checkpoint=path).table.equals(runs.table)
    with pytest.raises(fk.InputError, match="structure"):
        fk.trace_ida(build(height=10), record, checkpoint=path)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*runs diverged, collapsed")
def test_the_sampling_methods_see_the_oscillator_at_the_roof():
    building, suite = build(), fk.boore(7, 9, 12, seed=1, dt=0.02)
    law, limit = stats.lognorm(0.6, scale=4), 0.08
    for method, more in ((fk.pdem, {}), (fk.monte_carlo, {"seed": 1})):
        ours = method(building, suite, law, limit / 9, demand="roof_drift", **more)
        its = method(building.oscillator, suite, law, limit / building.participation, **more)
        assert ours.curve.probability == pytest.approx(its.curve.probability, abs=1e-6)
        assert np.ptp(ours.curve.probability) > 0.5


@pytest.fixture(scope="module")
def roofs(far_field):
    """The roof displacements of the steel frame's oscillator and of the frame, by SA(0.66)."""
    frame = fk.cases.steel_frame()
    push, floors = frame.pushover(0.03), ([frame.mass / 3] * 3, frame.modes.shapes[:, 0], 9)
    building = fk.from_pushover(push.displacement[-1], push.base_shear, *floors, frame.damping)
    levels = [1, 3, 10, 18]
    with pytest.warns(fk.FragkitWarning, match="past the end"):
        runs = [fk.analyze(each, far_field, "SA(0.66)", levels) for each in (building, frame)]
    return {x: [each["roof_displacement"][np.isclose(each.im, x)] for each in runs] for x in levels}


def missed(level, by):
    reason = f"{by} too high: a bilinear has none of the damping of the frame's gradual yielding"
    return pytest.param(level, 0.08, marks=pytest.mark.xfail(reason=reason, strict=True))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("level", "within"), [(1, 0.01), (3, 0.08), missed(10, "8.2%"), missed(18, "9.0%")]
)
def test_the_steel_frames_oscillator_has_the_frames_median(roofs, level, within):
    """The last three ratios have standard errors of 2, 4 and 7 points.

    The frame starts to yield at half the bilinear's yield displacement. The geometric means, which
    the next test compares, differ there by +5.6%, +5.9% and 0.1%.
    """
    ours, its = roofs[level]
    assert ours.median() == pytest.approx(its.median(), rel=within)


@pytest.mark.slow
def test_the_steel_frames_oscillator_has_the_frames_geometric_mean(roofs):
    for ours, its in roofs.values():
        assert stats.gmean(ours) == pytest.approx(stats.gmean(its), rel=0.08)


def test_the_backbone_is_drawn_over_the_curve_with_its_limits():
    from matplotlib.figure import Figure

    ax = plots.backbone(fk.cases.example_building(), ax=Figure().subplots())
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert lines["pushover"][:, 1].max() == lines["backbone"][:, 1].max() == 1885
    assert {"slight", "complete", "collapse"} < lines.keys()
    assert [each.get_text() for each in ax.texts] == ["the limits are the defaults"]


@pytest.mark.parametrize(
    ("shear", "others", "code"),
    [
        ([0, 1700e3, 1800e3, 1200e3], {}, "pushover-too-short"),
        ([0, 1700e3, 1800e3, 1900e3], {"energy_capacity": 100}, "unused-argument"),
        ([0, 1700e3, 1800e3, 500e3], {"shape": [0.02, 0.05, 0.1, 1]}, "higher-modes"),
    ],
)
def test_each_caution_has_a_code_of_its_own(shear, others, code):
    floors = {"masses": [220e3] * 4, "shape": [0.35, 0.63, 0.86, 1], "height": 13}
    with pytest.warns(fk.FragkitWarning) as caught:
        fk.from_pushover([0, 0.05, 0.2, 0.4], shear, **floors | others)
    assert [each.message.code for each in caught] == [code]
