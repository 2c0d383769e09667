"""The shear-wall building as an OpenSeesPy model. Its walls never break."""

import tempfile
from pathlib import Path

import numpy as np
import openseespy.opensees as ops
from opensees_frames import choose_solver

import fragkit as fk

GROUND, MAT = 1000, 1001


def add_spring(tag: int, strain: float, force: float, points: list[tuple[float, float]]) -> None:
    """Peak-oriented, with an unloading slope that falls as the root of the peak strain."""
    forward = [value for x, y in [(1, 1), *points] for value in (y * force, x * strain)]
    ops.uniaxialMaterial("Hysteretic", tag, *forward, *(-np.array(forward)), 1, 1, 0, 0, 0.5)


def build(building: fk.WallBuilding) -> np.ndarray:
    """Make the model, and return its first three periods."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    mat, heights = building.foundation, np.cumsum([0, *building.story_heights])
    ops.node(GROUND, 0, 0)
    ops.fix(GROUND, 1, 1, 1)
    ops.node(MAT, 0, 0, "-mass", mat.mass, 0, mat.rotary_inertia)
    ops.fix(MAT, 0, 1, 0)
    ops.uniaxialMaterial("Elastic", 1001, mat.sway_stiffness, mat.sway_damping)
    ops.uniaxialMaterial("Elastic", 1002, mat.rocking_stiffness, mat.rocking_damping)
    ops.uniaxialMaterial("Elastic", 1003, building.floor_stiffness)
    ops.element("zeroLength", MAT, GROUND, MAT, "-mat", 1001, 1002, "-dir", 1, 3)
    node = {(wall.stick, wall.story): n for n, wall in enumerate(building.walls, 1)}
    for n, wall in enumerate(building.walls, 1):
        ops.node(n, 0, heights[wall.story], "-mass", wall.mass, 0, wall.mass * wall.length**2 / 6)
        ops.fix(n, 0, 1, 0)
    for n, wall in enumerate(building.walls, 1):
        strength, ductility = building.concrete_strength[n - 1] / 1e6, building.ductility[n - 1]
        modulus, stress = 33.5e9 * (strength / 60) ** (1 / 3), 0.4e6 * strength**0.5
        height, half = building.story_heights[wall.story - 1], wall.length / 2
        slip, turn = height * stress * 2.4 / modulus, height * stress / modulus / half
        moment = stress * wall.area * wall.length**2 / 3 / half
        add_spring(n, slip, stress * wall.area, [(3, 1.35), (ductility, 2.2)])
        add_spring(100 + n, turn, moment, [(6, 2.5), (3 * ductility, 3.2)])
        ends = node.get((wall.stick, wall.story - 1), MAT), n
        ops.element("twoNodeLink", n, *ends, "-mat", n, 100 + n, "-dir", 2, 3, "-doRayleigh")
        if beside := node.get((wall.stick + 1, wall.story)):
            ops.element("zeroLength", 100 + n, n, beside, "-mat", 1003, "-dir", 1, "-doRayleigh", 1)
    omega = np.sqrt(ops.eigen("-genBandArpack", 3))
    ops.rayleigh(0, 0, 2 * building.damping / omega[0], 0)
    ops.wipeAnalysis()
    return 2 * np.pi / omega


def peak_shear_strains(building: fk.WallBuilding, record: fk.Record, parts: int) -> np.ndarray:
    """Newmark's method, at `parts` steps to each of the record's."""
    build(building)
    ops.timeSeries("Path", 1, "-dt", record.dt, "-values", *record.acceleration)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    with tempfile.TemporaryDirectory() as folder:
        file, walls = Path(folder, "walls.txt"), range(1, len(building.walls) + 1)
        ops.recorder("EnvelopeElement", "-file", str(file), "-ele", *walls, "deformation")
        choose_solver("Transient", "Newmark", 0.5, 0.25)
        assert ops.analyze(parts * (len(record.acceleration) - 1), record.dt / parts) == 0
        ops.wipe()
        slips = np.loadtxt(file)[-1, ::2]
    return slips / [building.story_heights[wall.story - 1] for wall in building.walls]
