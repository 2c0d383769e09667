"""A masonry wall with openings: its sizes and materials, and its plane-stress finite elements."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats, Integers
from fragkit.errors import InputError

_THINNEST = 0.2  # m. A pier or a spandrel is at least one brick.
_MOST_ELEMENTS = 50_000


@dataclass(frozen=True, repr=False)
class WallDescription:
    """The parameters of a `MasonryWall`, which gives their meanings and units."""

    stories: int
    bays: int
    story_height: float
    bay_width: float
    opening_height: float
    opening_width: float
    thickness: float
    modulus: float
    tensile_strength: float
    floor_mass: float
    _: KW_ONLY
    density: float = 1800.0
    poisson: float = 0.15
    damping: float = 0.05
    element_size: float = 0.5

    def __post_init__(self) -> None:
        cells = checks.whole("stories", self.stories, 1) * checks.whole("bays", self.bays, 1)
        for opening, cell in (("opening_height", "story_height"), ("opening_width", "bay_width")):
            pitch = checks.number(f"{cell}, in m,", getattr(self, cell), _THINNEST, 100)
            if checks.number(opening, getattr(self, opening), 0) > pitch - _THINNEST:
                raise InputError(
                    f"an {opening} of {getattr(self, opening):g} m leaves less than {_THINNEST} m "
                    f"of masonry in a {cell} of {pitch:g} m"
                )
        checks.number("thickness, in m,", self.thickness, 0.05, 10)
        checks.number("modulus, in Pa,", self.modulus, 1e7, 1e12)
        checks.number("tensile_strength, in Pa,", self.tensile_strength, 1e3, self.modulus / 100)
        checks.number("floor_mass", self.floor_mass, 0)
        checks.number("density, in kg/m³,", self.density, 100, 10_000)
        checks.number("poisson", self.poisson, 0.05, 0.45)  # Without it, compression does no harm.
        checks.damping_ratio(self.damping)
        size = checks.positive("element_size", self.element_size)
        if cells * (self.story_height / size + 2) * (self.bay_width / size + 2) > _MOST_ELEMENTS:
            raise InputError(
                f"the mesh would have over {_MOST_ELEMENTS:,} elements; raise element_size"
            )
        checks.question("floor_mass", self.floor_mass, "kg/m", low=20, others={"tonnes/m": 1000})
        checks.question("element_size", size, "m", high=20, others={"cm": 0.01, "mm": 0.001})


class Model(NamedTuple):
    """A meshed wall. Its matrices hold the free unknowns only, and its points are Gauss points."""

    stiffness: Any
    mass: Any
    sideways: Floats  # The load on each unknown from a unit acceleration sideways.
    upward: Floats  # The load from a unit acceleration upward.
    whole_mass: float
    strains: Any  # From the unknowns to (xx, yy, xy) at each point.
    volume: Floats  # [element, point]
    corners: Any  # From the unknowns to the x and y displacement of each node.
    nodes: Floats  # [x y, node]
    elements: Integers  # [element, corner]


def build(wall: WallDescription) -> Model:
    """The finite-element model of `wall`, in SI."""
    # Slow to load, so only when they are needed.
    from scipy import sparse
    from skfem import Basis, BilinearForm, ElementQuadS2, MeshQuad

    x, in_opening = _lines(wall.bays, wall.bay_width, wall.opening_width, wall.element_size)
    y, at_opening = _lines(wall.stories, wall.story_height, wall.opening_height, wall.element_size)
    mesh = MeshQuad.init_tensor(x, y)
    center_x, center_y = mesh.p[:, mesh.t].mean(axis=1)
    mesh = mesh.remove_elements(np.flatnonzero(in_opening(center_x) & at_opening(center_y)))
    basis = Basis(mesh, ElementQuadS2(), intorder=4)
    free = basis.complement_dofs(basis.get_dofs(lambda point: point[1] < 1e-9))

    # Each floor's mass is spread over the band of wall between it and the openings below.
    band = (wall.story_height - wall.opening_height) / 2
    in_band = mesh.p[1, mesh.t].mean(axis=0) % wall.story_height > wall.story_height - band
    per_area = wall.density * wall.thickness + in_band * wall.floor_mass / band
    inertia = BilinearForm(lambda u, v, _: per_area[:, None] * u * v).assemble(basis)
    weight, none = np.asarray(inertia.sum(axis=1)).ravel(), np.zeros(len(free))

    gradients = np.array([shape.grad for (shape,) in basis.basis])  # [shape, axis, element, point]
    points = np.arange(basis.dx.size).reshape(basis.dx.shape)
    where = [each.ravel() for each in np.broadcast_arrays(points, basis.element_dofs[..., None])]
    d_x, d_y = (sparse.csc_array((gradients[:, n].ravel(), where))[:, free] for n in range(2))
    strains = sparse.block_array([[d_x, None], [None, d_y], [d_y, d_x]], format="csr")
    volume = basis.dx * wall.thickness
    material = sparse.kron(
        elasticity(wall.modulus, wall.poisson), sparse.diags_array(volume.ravel()), "csr"
    )
    at_nodes = sparse.eye_array(basis.N, format="csr")[basis.nodal_dofs[0]][:, free]
    return Model(
        stiffness=(strains.T @ material @ strains).tocsc(),
        mass=sparse.block_diag([inertia[free][:, free]] * 2, format="csc"),
        sideways=np.append(weight[free], none),
        upward=np.append(none, weight[free]),
        whole_mass=float(weight.sum()),
        strains=strains,
        volume=volume,
        corners=sparse.block_diag([at_nodes] * 2, format="csr"),
        nodes=mesh.p,
        elements=mesh.t.T,
    )


def elasticity(modulus: float, poisson: float) -> Floats:
    """The 3 by 3 matrix from strains (xx, yy, engineering xy) to stresses, in plane stress."""
    shape = np.array([[1, poisson, 0], [poisson, 1, 0], [0, 0, (1 - poisson) / 2]])
    return modulus / (1 - poisson**2) * shape


def _lines(cells: int, pitch: float, opening: float, size: float) -> tuple[Floats, Any]:
    """Mesh lines along a row of cells, and a test for the opening in the middle of each."""
    solid = (pitch - opening) / 2
    one = [
        start + np.linspace(0, span, math.ceil(span / size - 1e-9), endpoint=False)
        for start, span in ((0, solid), (solid, opening), (solid + opening, solid))
    ]
    lines = np.append(np.add.outer(np.arange(cells) * pitch, np.concatenate(one)), cells * pitch)
    return lines, lambda at: np.abs(at % pitch - pitch / 2) < opening / 2
