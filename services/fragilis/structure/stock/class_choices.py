"""What a taxonomy class leaves open, chosen for one of its buildings."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.codes.code import Code
from fragilis.structure.codes.registry import CODES, CodeName
from fragilis.structure.materials import STEEL_COV
from fragilis.structure.stock.class_walls import Walls, draw_walls
from fragilis.structure.stock.draws import Draws, SampledChoice, summarise
from fragilis.structure.stock.practice import (
    COEFFICIENTS,
    PLANS,
    REGIONS,
    SPAN_CORRELATION,
    Era,
    Region,
    era_of,
    region_of,
)
from fragilis.structure.stock.ranges import Fractiles
from fragilis.structure.stock.taxonomy import MOST_STOREYS
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec

UNSTATED_STOREYS = (1, 6)
OPEN_RANGE = (1.0, 0.6, 0.36, 0.22, 0.13)
"""The weights of an open range's lowest height and of those above it. Both are our assumptions."""
TALL = 12
"""Storeys. Taller concrete buildings mostly have walls."""
LAST_YEAR = 2025
HIGHEST_GROUND_STOREY = 4.2
SHOP_STOREY = 1.2
SOFT_BARE_STOREY = 1.5
"""A ground storey's height over the others': from which it holds shops, and that makes a bare frame soft."""
MEAN_CONCRETE = 1.3
COLUMN_ASPECTS = {"along": (2.0, 2.0), "mixed": (2.0, 0.5), "across": (0.5, 0.5)}
"""Of outer and inner columns, by how they lie to the main beams."""


@dataclass(frozen=True)
class AsBuilt:
    """Factors on what was drawn."""

    concrete: float
    steel: float
    bars: float
    hoop_spacing: float
    cover: float
    untied_joints: bool


@dataclass(frozen=True, eq=False)
class Choices:
    """One building, before it is designed. Pairs are along the main beams, then across them."""

    code_name: CodeName
    code: Code
    region: Region
    coefficient: float | None
    acceleration: float
    """The lateral force coefficient, or else the zone's acceleration from which the code finds it."""
    storey_heights: FloatArray
    plan: tuple[int, int]
    bay_widths: tuple[float, float]
    one_way_floors: bool
    flat_beams: bool
    column_aspects: tuple[float, float]
    concrete_strength: float
    steel_strength: float
    """Both as specified, MPa."""
    as_built: AsBuilt
    walls: Walls


def storey_weights(spec: TaxonomySpec) -> dict[int, float]:
    low, high = (spec.storeys, spec.storeys) if spec.storeys else spec.frame_class.storeys
    if low is None:
        low, high = UNSTATED_STOREYS
    if high is None:
        return dict(zip(range(low, MOST_STOREYS + 1), OPEN_RANGE, strict=False))
    return dict.fromkeys(range(low, high + 1), 1.0)


def typical_storeys(spec: TaxonomySpec) -> int:
    return Draws().one_of("storeys", storey_weights(spec))


def code_weights(spec: TaxonomySpec) -> dict[CodeName, float]:
    """The codes that fit the class. Its level counts first, then its years, then its ductility."""
    if spec.code:
        return {spec.code: 1.0}
    region, stated = region_of(spec.country), spec.frame_class
    weights = dict.fromkeys(region.codes_of[stated.level] if stated.level else region.eras, 1.0)
    filters = [
        {code: float(CODES[code].is_seismic or not stated.coefficient) for code in weights},
        _years_in_force(region, *stated.years) if any(stated.years) else {},
        dict.fromkeys(region.codes_of.get(stated.ductility or "", ()), 1.0),
    ]
    for fit in filters:
        weights = {code: weight * fit[code] for code, weight in weights.items() if fit.get(code)} or weights
    return weights


def _years_in_force(region: Region, first: int | None, last: int | None) -> dict[CodeName, float]:
    """How many of these years each code governed. The oldest and the newest take the years beyond."""
    starts = [era.first_year for era in region.eras.values()]
    low, high = (min(max(year, starts[0]), LAST_YEAR) for year in (first or 0, last or LAST_YEAR))
    ends = [*starts[1:], LAST_YEAR + 1]
    spans = zip(region.eras, starts, ends, strict=True)
    return {code: max(min(end, high + 1) - max(start, low), 0) for code, start, end in spans}


def draw_code(spec: TaxonomySpec, draws: Draws) -> tuple[CodeName, Code]:
    """With the detailing of another era, where the class states a ductility that is not the code's own."""
    name = draws.one_of("code", code_weights(spec))
    fitting = region_of(spec.country).codes_of.get(spec.frame_class.ductility or "", (name,))
    if name in fitting or spec.code:
        return name, CODES[name]
    is_brittle = spec.frame_class.ductility in ("DNO", "DUL")
    return name, replace(CODES[name], ductility=CODES["gravity-only" if is_brittle else fitting[0]].ductility)


def draw_building(spec: TaxonomySpec, draws: Draws) -> Choices:
    region, stated = region_of(spec.country), spec.frame_class
    name, code = draw_code(spec, draws)
    era = era_of(region, name)
    heights, has_shops = _storey_heights(spec, region, era, draws)
    coefficient, acceleration = None, 0.0
    if not code.is_seismic or stated.coefficient is not None:
        coefficient = code.is_seismic * (stated.coefficient or 0.0) / 100
    elif code.spectrum:
        acceleration = draws.one_of("zone, g", region.accelerations)
    else:
        coefficient = draws.one_of("lateral force coefficient", COEFFICIENTS)
    plan = (spec.bays, spec.bays) if spec.bays else draws.one_of("bays in plan", PLANS)
    along = draws.lognormal("bay width, m", region.bay_width)
    across = draws.lognormal(
        "bay width across, m",
        (*region.bay_width[:3], min(region.bay_width[3], era.widest_cross_bay)),
        draws.correlated("bay width across", "bay width", SPAN_CORRELATION),
    )
    one_way = draws.happens("one-way floors", region.one_way_floors)
    is_square = draws.happens("square columns", region.square_columns)
    concrete = draws.one_of("concrete grade, MPa", era.concrete)
    return Choices(
        code_name=name,
        code=code,
        region=region,
        coefficient=coefficient,
        acceleration=acceleration,
        storey_heights=heights,
        plan=plan,
        bay_widths=(along, across),
        one_way_floors=one_way,
        flat_beams=one_way and draws.happens("flat beams, in a one-way floor", region.flat_beams),
        column_aspects=(1, 1)
        if is_square
        else COLUMN_ASPECTS[draws.one_of("columns lie", [*COLUMN_ASPECTS])],
        concrete_strength=concrete,
        steel_strength=draws.one_of("steel grade, MPa", era.steel),
        as_built=_as_built(spec, code, era, concrete, draws),
        walls=draw_walls(spec, era, int(plan[1] * across > plan[0] * along), has_shops, draws),
    )


def _storey_heights(spec: TaxonomySpec, region: Region, era: Era, draws: Draws) -> tuple[FloatArray, bool]:
    """And whether the ground storey is high enough to hold shops."""
    storeys = draws.one_of("storeys", storey_weights(spec))
    heights = np.full(storeys, draws.lognormal("storey height, m", region.storey_height))
    if spec.frame_class.soft_storey and not any(spec.frame_class.infilled):
        heights[0] *= SOFT_BARE_STOREY
        return heights, False
    ratios = dict(zip((1.0, 1.1, 1.2, 1.3, 1.4), era.ground_storey, strict=True))
    ratio = draws.one_of("ground storey, over the others' height", ratios)
    heights[0] = min(ratio * heights[0], HIGHEST_GROUND_STOREY)
    return heights, ratio >= SHOP_STOREY


def _as_built(spec: TaxonomySpec, code: Code, era: Era, concrete: float, draws: Draws) -> AsBuilt:
    shares = {grade: each.share for grade, each in era.workmanship.items()}
    work = era.workmanship[draws.one_of("workmanship", [spec.workmanship] if spec.workmanship else shares)]
    mean = era.mean_concrete[concrete] / concrete if era.mean_concrete else MEAN_CONCRETE
    # A stated high ductility is a fact about the building, which its workmanship cannot undo.
    is_tied = code.ductility.tied_joints and (work.ties_joints or spec.frame_class.ductility == "DUH")
    draws.taken["joints"] = "tied" if is_tied else "untied"
    return AsBuilt(
        concrete=mean * draws.factor("concrete, over its mean strength", work.concrete_scatter),
        steel=era.steel_bias * draws.factor("steel, over its mean strength", STEEL_COV),
        bars=work.steel,
        hoop_spacing=draws.between("hoop spacing, over that drawn", work.hoop_spacing),
        cover=draws.factor("cover, over that drawn", work.cover_scatter),
        untied_joints=not is_tied,
    )


def sampled_choices(spec: TaxonomySpec, points: Iterable[Fractiles]) -> list[SampledChoice]:
    """How the choices fell among a job's samples. Nothing is designed."""
    samples = [Draws(fractiles) for fractiles in points]
    for draws in samples:
        draw_building(spec, draws)
    return summarise(samples)


def describe_class(spec: TaxonomySpec) -> str:
    """The string, and the options that narrow it."""
    notes = [
        spec.country,
        spec.storeys and f"{spec.storeys}-storey",
        spec.bays and f"{spec.bays}-bay",
        spec.code,
        spec.workmanship and f"{spec.workmanship} workmanship",
        spec.masonry and f"{spec.masonry} masonry",
        spec.infill_amount != 1 and f"infill times {spec.infill_amount:g}",
    ]
    listed = ", ".join(str(note) for note in notes if note)
    return f"{spec.name[:150]} ({listed})" if listed else spec.name


def class_assumptions(spec: TaxonomySpec) -> list[str]:
    """What the user should know of how the string was read."""
    stated, heights = spec.frame_class, list(storey_weights(spec))
    notes = [f"class: {warning}" for warning in stated.warnings]
    if spec.country == "NP":
        notes.append("country: we have no source for Nepal's own practice, and use India's codes and walls")
    elif spec.country == "IN":
        notes.append("country: India's codes are used, but its materials and plans are our assumptions")
    elif spec.country not in REGIONS:
        whose = f"we have no source for the practice of {spec.country}" if spec.country else "none was given"
        notes.append(f"country: {whose}, so the buildings are those of southern Europe")
    if not spec.storeys and stated.storeys[1] is None:
        how = "leaves the height open above" if stated.storeys[0] else "states no height"
        notes.append(f"class: it {how}, so {heights[0]} to {heights[-1]} storeys are sampled")
    if heights[-1] > TALL:
        notes.append(
            f"class: above {TALL} storeys, real buildings mostly have walls, which these frames lack"
        )
    if stated.coefficient and not any(CODES[code].is_seismic for code in code_weights(spec)):
        notes.append("code: a gravity-only design does not use the class's lateral force coefficient")
    if spec.code and (stated.level or stated.ductility or any(stated.years)):
        notes.append(f"code: {spec.code} replaces the class's code level, ductility and years")
    return notes
