"""The time-history solver's speed per core, beside OpenSees on the same frames, records and steps.

Both clocks are processor time and cover the stepping alone; the last column adds our set-up to our time.
Each frame has four bays, 5% Rayleigh damping, gravity loads and P-Delta. An infilled one has peak-oriented
hinges, and softening panels in two bays, which OpenSees models in its quickest way: as single trusses.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.agreement.solver_cases import STOREYS, frame_for, real_records, scaled_to_drift
from fragilis.jobs.runner import single_threaded
from fragilis.motion.records import Record
from fragilis.structure.solver import condense, time_history
from tests.structure.infilled import filled
from tests.structure.solver.opensees import opensees

RECORDS = ("RSN1111_KOBE_NIS000", "RSN953_NORTHR_MUL009")
TIME_STEP = 0.01
DRIFT = 0.02
TARGETS = {"bilinear": 500, "peak-oriented": 250, "infilled": 150}
REPEATS = 9
RIGIDITY = 5.0
"""Of OpenSees's springs. Stiffer ones slow it down; these already move its drifts by up to 1.5%."""


def median_seconds(action: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        action()
        times.append(time.process_time() - start)
    return float(np.median(times))


def table_row(law: str, storeys: int, records: list[Record]) -> str:
    frame = filled(storeys) if law == "infilled" else frame_for(storeys, law)
    condensed = condense(frame)
    set_up = len(records) * median_seconds(partial(condense, frame))
    ours = springs = components = difference = 0.0
    steps = 0
    for unscaled in records:
        record = scaled_to_drift(condensed, unscaled, DRIFT)
        response = time_history(condensed, record, TIME_STEP)
        ours += median_seconds(partial(time_history, condensed, record, TIME_STEP))
        peer, quicker = (
            opensees(frame, record, response, element, RIGIDITY, "single")
            for element in ("zeroLength", "componentElement2d")
        )
        springs, components = springs + peer["seconds"], components + quicker["seconds"]
        difference = max(difference, np.abs(response.peak_storey_drift / peer["peak_storey_drift"] - 1).max())
        steps += round(response.end_time / TIME_STEP)
    ratios = (
        f"{springs / ours:.0f} | {TARGETS[law]} | {components / ours:.0f} | {springs / (ours + set_up):.0f}"
    )
    return (
        f"| {law} | {storeys} | {steps:,} | {1e3 * ours:.1f} | {springs:.2f} | {ratios} | {difference:.2%} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="two storeys and one record")
    parser.add_argument("--only", nargs="+", choices=TARGETS)
    arguments = parser.parse_args()
    quick = arguments.quick
    records = real_records(RECORDS[:1] if quick else RECORDS)
    print(
        f"Records: {', '.join(record.name for record in records)}, each scaled to a drift of {DRIFT:.0%}.\n"
    )
    print(
        "| Hinges | Storeys | Steps | Fragilis, ms | OpenSees, s | Ratio | Target "
        "| Ratio to `componentElement2d` | Ratio with our set-up | Drifts differ by |"
    )
    print("|---" * 10 + "|")
    with single_threaded():
        for law in arguments.only or TARGETS:
            for storeys in STOREYS[:1] if quick else STOREYS:
                print(table_row(law, storeys, records), flush=True)


if __name__ == "__main__":
    main()
