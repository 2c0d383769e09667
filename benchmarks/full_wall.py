"""A masonry wall's whole elastic model, integrated directly by Newmark's method."""

import numpy as np
from scipy.sparse.linalg import splu

import fragkit as fk
from fragkit.structures.masonry.mesh import build


def roof_displacement(wall: fk.MasonryWall, record: fk.Record, parts: int) -> np.ndarray:
    """At `parts` steps to a sample, with Rayleigh damping in the first two sideways modes."""
    model, h = build(wall), record.dt / parts
    first, second = (2 * np.pi * mode.frequency for mode in wall.modes[:2])
    damping = 2 * wall.damping / (first + second) * (first * second * model.mass + model.stiffness)
    inertia = (4 / h**2 * model.mass + 2 / h * damping).tocsr()
    matrix, mass = (model.stiffness + inertia).tocsc(), model.mass.tocsr()
    solve = splu(matrix, "MMD_AT_PLUS_A", options={"SymmetricMode": True}).solve
    ground = np.interp(np.arange(0, record.duration + h / 2, h), record.time, record.acceleration)
    (corner,) = model.corners[[model.nodes.sum(axis=0).argmax()]].indices
    u, v, roof = np.zeros(len(model.sideways)), np.zeros(len(model.sideways)), [0.0]
    for pair in ground[:-1] + ground[1:]:
        change = solve(4 / h * (mass @ v) - 2 * (model.stiffness @ u) - pair * model.sideways)
        u, v = u + change, 2 / h * change - v
        roof.append(u[corner])
    return np.array(roof)
