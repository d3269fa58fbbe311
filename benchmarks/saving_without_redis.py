"""Times saving a form that queues a job, in production's processes, with Redis up, frozen and down.

Run it from the project's folder: python -m benchmarks.saving_without_redis
"""

import time
from contextlib import closing
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.faults.kiln import Kiln
from tests.faults.stacks import Production

SAVES = 20


def time_saves(kiln: Kiln, state: str, first: int) -> None:
    seconds = []
    for amount in range(first, first + SAVES):
        form = kiln.clay_form(str(amount)).fill(reason="Weighed again.")
        began = time.perf_counter()
        if form.submit().status != 302:
            raise SystemExit(f"The form was not saved with Redis {state}.")
        seconds.append(time.perf_counter() - began)
    print(f"Redis {state}: median {median(seconds):.2f} s, slowest of {SAVES} {max(seconds):.2f} s")


def main() -> None:
    with TemporaryDirectory() as folder, closing(Production(Path(folder))) as stack:
        stack.mend()
        kiln = Kiln(stack)
        time_saves(kiln, "up", 2100)
        stack.ask("settle")
        with stack.processes["redis"].frozen():
            time_saves(kiln, "frozen", 2200)
        stack.kill("redis")
        time_saves(kiln, "down", 2300)


if __name__ == "__main__":
    main()
