"""The default job of each class, and how far its medians move when the time step is at least halved."""

import argparse

import fragilis
from fragilis.structure.stock.specs import CLASS_NAMES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    quick = parser.parse_args().quick
    print("| Class | Medians | Betas | Steps | Halved | Changes of the medians | Unconverged |")
    print("|---" * 7 + "|")
    for name in CLASS_NAMES[:1] if quick else CLASS_NAMES:
        job = {"building": name, "method": {"samples": 6 if quick else 100, "levels": 20}, "seed": 1}
        # The steps depend on the frames alone, so one level is enough to learn them.
        probe = job | {"kind": "fragility", "method": job["method"] | {"levels": [0.01]}}
        shortest, longest = fragilis.run(probe).working.time_steps
        variant = {"name": "halved", "time_step": shortest / 2}
        result = fragilis.run(job | {"kind": "sensitivity", "variants": [variant]})
        halved = result.variants[0]
        medians, betas = (
            ", ".join(f"{x:.2f}" for x in row) for row in (result.model.medians, result.model.betas)
        )
        changes = ", ".join(f"{change.ratio - 1:+.1%}" for change in halved.changes)
        lost = sum(level.unconverged for level in result.working.levels + halved.working.levels)
        steps = f"{1000 * shortest:.1f} to {1000 * longest:.0f} ms | {500 * shortest:.1f} ms"
        print(f"| {name} | {medians} | {betas} | {steps} | {changes} | {lost} of {result.analyses} |")


if __name__ == "__main__":
    main()
