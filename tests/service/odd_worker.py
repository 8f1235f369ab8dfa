"""The real `fragilis` command, with chunks that misbehave as their job's name asks.

The numbers are untouched. With ODD_VERSION set, it passes for that release. It also knows `countdown` jobs.
"""

import os
import signal
import sys
import time
from pathlib import Path

import fragilis.version

fragilis.version.__version__ = os.environ.get("ODD_VERSION", fragilis.version.__version__)
sys.path.append(str(Path(__file__).parents[2]))

from fragilis.jobs import runner  # noqa: E402
from fragilis.jobs.registry import KINDS  # noqa: E402
from fragilis_cli.main import main  # noqa: E402
from tests.jobs import countdown  # noqa: E402

KINDS["countdown"] = countdown.KIND
run_chunk, extend = runner.run_chunk, runner.extend


def odd_chunk(request, inputs, chunk):
    name = getattr(request, "name", None)
    if name == "slow":
        time.sleep(0.4)
    elif name == "held":
        while chunk["samples"][0] > 0 and Path(os.environ["ODD_HOLD"]).exists():
            time.sleep(0.02)
    elif name == "lingering":
        part = run_chunk(request, inputs, chunk)
        time.sleep(2.5)
        return part
    elif name == "endless":
        time.sleep(600)
    elif name == "poison":
        os.kill(os.getpid(), signal.SIGKILL)
    elif name == "broken":
        raise RuntimeError(f"cannot use {os.environ['FRAGILIS_ADMIN_KEY']}")
    return run_chunk(request, inputs, chunk)


def odd_extend(request, inputs, parts):
    while getattr(request, "name", None) == "held between rounds" and Path(os.environ["ODD_HOLD"]).exists():
        time.sleep(0.02)
    return extend(request, inputs, parts)


runner.run_chunk, runner.extend = odd_chunk, odd_extend
if __name__ == "__main__":
    main()
