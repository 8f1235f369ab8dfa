"""A cracked elastic section, as allowable-stress design sees it. Compression is positive; units are SI."""

from fragilis.structure.compiling import inner, uncached
from fragilis.structure.sections.equilibrium import axis_search

MODULAR_RATIO = 15.0
"""Steel's modulus over that of concrete under lasting load, as the allowable-stress codes took it."""

Shape = tuple[float, float, float, float, float]
"""Width, depth, cover, the steel along each of the two faces, and all the steel between them."""


@inner
def _forces(section: tuple[Shape, tuple[float, float]], neutral_axis: float) -> tuple[float, float]:
    """The axial force and the moment about mid-depth when the concrete or the steel reaches its stress."""
    (width, depth, cover, face, side), stresses = section
    slope = stresses[0] / neutral_axis
    if neutral_axis < depth - cover:
        slope = min(slope, stresses[1] / (MODULAR_RATIO * (depth - cover - neutral_axis)))
    reach = min(neutral_axis, depth)
    force = slope * width * reach * (neutral_axis - reach / 2)
    moment = force * depth / 2 - slope * width * reach**2 * (neutral_axis / 2 - reach / 3)
    areas = (face, side / 2, side / 2, face)
    for layer in range(4):
        position = cover + layer * (depth - 2 * cover) / 3
        bars = areas[layer] * MODULAR_RATIO * slope * (neutral_axis - position)
        force += bars
        moment += bars * (depth / 2 - position)
    return force, moment


_balance = axis_search(_forces, 24)


@uncached
def allowable_moment(shape: Shape, stresses: tuple[float, float], axial_load: float) -> float:
    """The moment at which concrete or steel reaches its allowable stress; 0 if the load alone does."""
    shallowest, deepest = 1e-9 * shape[1], 16 * shape[1]
    shallow, deep = _balance((shape, stresses), axial_load, shallowest, deepest)
    if shallow == shallowest or deep == deepest:
        return 0.0
    return _forces((shape, stresses), (shallow + deep) / 2)[1]
