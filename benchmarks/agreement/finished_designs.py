"""Our European designs beside the 28 finished ones of Ozsarac et al. (2025).

Theirs are one four-storey building, designed in three dimensions to four code levels and seven lateral force
coefficients. Ours is a class's member with that plan, those heights and those materials, as drawn. Their
building is much heavier, so the comparison is made again with our floors loaded up to its weight.
"""

import argparse
import csv
from dataclasses import replace
from pathlib import Path

import numpy as np

from fragilis.structure.design.crossing import size_crossing
from fragilis.structure.elements.assembly import section_values
from fragilis.structure.stock.class_buildings import design_bases
from fragilis.structure.stock.class_choices import draw_building
from fragilis.structure.stock.draws import Draws
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec
from fragilis.units import G
from tests.reference import DATA

FOLDER = "design/simdesign/example-designs"
LEVELS = ("CDN", "CDL", "CDM", "CDH")
PLAN = (5, 3)
QUANTITIES = (
    "Dead weight",
    "Column area",
    "Column steel",
    "Column hoops",
    "Beam depth",
    "Beam top steel",
    "Beam stirrups",
)
"""The first three are per square metre of floor. Columns are the ground storey's, beams the first floor's."""


def rows(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def theirs(folder: Path, floor_area: float) -> np.ndarray:
    def numbers(name):
        table = rows(folder / name)
        return {key.split()[0]: np.array([float(row[key]) for row in table]) for key in table[0]}

    def area(diameter):
        return np.pi * (diameter / 1000) ** 2 / 4

    columns, beams = numbers("columns.csv"), numbers("beams.csv")
    weight = sum((each["wg"] * each["length"]).sum() for each in (columns, beams))
    c = {key: values[columns["node_i"] < 1000] for key, values in columns.items()}
    b = {key: values[beams["node_i"] < 2000] for key, values in beams.items()}
    steel = 4 * area(c["dbl_cor"]) + 2 * (c["nblx_int"] + c["nbly_int"]) * area(c["dbl_int"])
    legs = (c["nbh_x"] / c["by"] + c["nbh_y"] / c["bx"]) / 2
    top = [b[f"nbl_{layer}_{end}"] * area(b[f"dbl_{layer}_{end}"]) for layer in ("t1", "t2") for end in "ij"]
    return np.array(
        [
            weight / floor_area,
            (c["bx"] * c["by"]).sum() / 1e6 / floor_area,
            steel.sum() / floor_area,
            np.mean(1e6 * legs * area(c["dbh"]) / c["sbh"]),
            b["h"].mean() / 1000,
            sum(top).mean() / 2,
            np.mean(1e6 * b["nbh_h_i"] * area(b["dbh_i"]) / (b["b"] * b["sbh_i"])),
        ]
    )


def ours(level: str, case: dict[str, str], added_load: float = 0.0) -> np.ndarray:
    spec = TaxonomySpec(name=f"CR/LFINF+{level}/H:{case['num_storeys']}", masonry="medium")
    typical = draw_building(spec, Draws())
    heights = np.full(len(typical.storey_heights), float(case["typical_storey_height"]))
    heights[0] = float(case["ground_storey_height"])
    choices = replace(
        typical,
        region=replace(typical.region, finishes=tuple(load + added_load for load in typical.region.finishes)),
        coefficient=float(case["beta"]) * typical.code.is_seismic,
        storey_heights=heights,
        plan=PLAN,
        bay_widths=(float(case["floor_width_x"]) / PLAN[0], float(case["floor_width_y"]) / PLAN[1]),
        one_way_floors=False,
        flat_beams=False,
        column_aspects=(1.0, 1.0),
        concrete_strength=float(case["concrete_grade"][1:]),
        steel_strength=float(case["steel_grade"][1:]),
    )

    def measured(frame):
        floor_area = frame.bay_widths.sum() * frame.tributary_width
        return [
            G * frame.floor_masses.sum() / floor_area,
            section_values(frame.columns, "area")[0].sum() / floor_area,
            section_values(frame.columns, "steel_area")[0].sum() / floor_area,
            section_values(frame.columns, "hoop_ratio")[0].mean(),
            *(section_values(frame.beams, name)[0].mean() for name in ("depth", "top_steel", "hoop_ratio")),
        ]

    return np.mean([measured(frame) for frame in size_crossing(*design_bases(spec, choices, 500.0))], axis=0)


def ratios(folder: Path, level: str, same_weight: bool) -> np.ndarray:
    """Ours over theirs: a row for each of the level's seven designs, and a column for each quantity."""
    found = []
    for number, case in enumerate(rows(folder / level / "BCIM.csv"), 1):
        published = theirs(folder / level / f"BDIM/Building_{number}", float(case["floor_area"]))
        own = ours(level, case)
        if same_weight:
            own = ours(level, case, (published[0] - own[0]) / int(case["num_storeys"]))
        found.append(own / published)
    return np.array(found)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="the low code alone")
    levels = LEVELS[1:2] if parser.parse_args().quick else LEVELS
    if not (DATA / FOLDER).exists():
        print(f"The reference data {FOLDER} is absent.")
        return
    for title, same_weight in (("With our loads", False), ("With their weight", True)):
        found = {level: ratios(DATA / FOLDER, level, same_weight) for level in levels}
        found["All"] = np.vstack(list(found.values()))
        print(f"\n| {title} | " + " | ".join(found) + " |\n" + "|---" * (len(found) + 1) + "|")
        for column, name in enumerate(QUANTITIES):
            print(
                f"| {name} | "
                + " | ".join(f"{np.median(each[:, column]):.2f}" for each in found.values())
                + " |"
            )


if __name__ == "__main__":
    main()
