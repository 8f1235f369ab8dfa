"""The real `fragilis` command, of any release, with jobs whose chunks only wait.

A job's name gives their number and their seconds, as in `1280 0.5`.
"""

import time

from fragilis.jobs import runner
from fragilis.schema import Result
from fragilis_cli.main import main

PART_BYTES = 4000


class Waited(Result):
    chunks: int


def plan(request, inputs):
    count, seconds = request.name.split()
    return [{"seconds": float(seconds)}] * int(count)


def wait(request, inputs, chunk):
    time.sleep(chunk["seconds"])
    return bytes(PART_BYTES)


runner.plan, runner.run_chunk = plan, wait
runner.extend = lambda request, inputs, parts: []
runner.combine = lambda request, inputs, parts, job: (Waited(chunks=len(parts)), [])
if __name__ == "__main__":
    main()
