"""One timed update of a survey, after a tiny one has loaded the compiled code. It runs on any release."""

import json
import sys
import time

import fragilis
from benchmarks.speed.memory import peak_megabytes
from tests.reference import ROOT


def measure(path, method):
    fragilis.run({"kind": "update", "observations": str(ROOT / "examples" / "northridge-1994.csv")})
    start = time.process_time()
    result = fragilis.run({"kind": "update", "observations": path, "method": method, "seed": 1})
    return {
        "seconds": time.process_time() - start,
        "megabytes": peak_megabytes(),
        "size": result.report.diagnostics.effective_sample_size,
        "curves": {name: (model.betas[0], *model.medians) for name, model in result.models.items()},
    }


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], json.loads(sys.argv[2]))))
