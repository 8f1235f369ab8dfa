"""Widely spaced column hoops counted in full, as we do, beside the discount of ASCE 41-17, eq. 10-3."""

import argparse
from dataclasses import replace
from unittest.mock import patch

import numpy as np

import fragilis
from benchmarks.agreement.column_tests import compare
from fragilis.structure.sections.shear_failure import column_shear_strength
from tests.reference import DATA


def discounted_strength(section, materials, axial_load, shear_span):
    share = np.interp(section.hoop_spacing / section.effective_depth, [0.75, 1], [1, 0])
    weakened = replace(section, hoop_area=share * section.hoop_area)
    return column_shear_strength(weakened, materials, axial_load, shear_span)


def by_both_rules(compute, subject):
    in_full = compute(subject)
    with patch("fragilis.structure.elements.members.column_shear_strength", discounted_strength):
        return in_full, compute(subject)


def collapse_median(job):
    return fragilis.run(job).model.medians[-1]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    samples = 6 if parser.parse_args().quick else 200
    print("| Test | Strength: in full | Discounted | Energy: in full | Discounted |\n" + "|---" * 5 + "|")
    for path in sorted((DATA / "columns").glob("test_*.json")):
        ours, theirs = by_both_rules(compare, path)
        if ours.failure != "Flexure":
            ratios = (ours.strength, theirs.strength, ours.energy, theirs.energy)
            print(f"| {ours.name} | " + " | ".join(f"{ratio:.2f}" for ratio in ratios) + " |")
    print("\n| Class | Collapse median, g: in full | Discounted | Change |\n" + "|---" * 4 + "|")
    for name in ("rc-gravity-low", "rc-gravity-mid", "rc-gravity-high"):
        job = {"kind": "fragility", "building": name, "method": {"samples": samples, "levels": 20}}
        ours, theirs = by_both_rules(collapse_median, job)
        print(f"| {name} | {ours:.2f} | {theirs:.2f} | {theirs / ours - 1:+.0%} |")


if __name__ == "__main__":
    main()
