"""The nine building classes beside Hazus's concrete frames, in Hazus's damage states and in PGA."""

import argparse

import fragilis
from fragilis.curves.hazus import builtin_model

CODES = {"special": "high", "intermediate": "moderate", "gravity": "pre"}
RISES = {"low": "L", "mid": "M", "high": "H"}
SOIL = {"vs30": 260}
"""NEHRP class D."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    quick = parser.parse_args().quick
    method = {"name": "monte-carlo", "intensity": "PGA", "samples": 6 if quick else 100, "levels": 20}
    print("| Class | Hazus | Our medians | Hazus's | Ours over Hazus's | Our betas |")
    print("|---" * 6 + "|")
    for rise, height in list(RISES.items())[: 1 if quick else None]:
        for detailing, code in CODES.items():
            name = f"rc-{detailing}-{rise}"
            job = {"kind": "fragility", "building": name, "soil": SOIL, "damage": "hazus", "method": method}
            ours, theirs = (
                fragilis.run(job | {"seed": 1}).model,
                builtin_model(f"hazus-c1{height.lower()}-{code}-code"),
            )
            assert theirs is not None
            columns = (ours.medians, theirs.medians, ours.medians / theirs.medians, ours.betas)
            cells = " | ".join(", ".join(f"{value:.2f}" for value in column) for column in columns)
            print(f"| {name} | C1{height}, {code} code | {cells} |")


if __name__ == "__main__":
    main()
