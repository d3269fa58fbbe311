"""Times `airledger read` on a year of one-minute readings for 100 monitors, in a file that is removed afterwards."""

import os
import resource
import subprocess
import sys
import time
from datetime import date, timedelta
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

MONITORS, DAYS, MINUTES = 100, 365, 1440
MANAGE = Path(__file__).parents[1] / "manage.py"


def write_log(path: Path) -> None:
    chance = Random(1)
    rows = [",".join(f"{chance.gauss(1550, 30):.1f}" for _ in range(MONITORS)) for _ in range(5_000)]
    with path.open("w", encoding="utf-8") as log:
        log.write(",".join(["Time", *(f"TT-{number}" for number in range(1, MONITORS + 1))]) + "\n")
        for day in (date(2025, 1, 1) + timedelta(days=number) for number in range(DAYS)):
            log.writelines(f"{day} {m // 60:02}:{m % 60:02},{chance.choice(rows)}\n" for m in range(MINUTES))


def printed_readings(log: Path) -> int:
    command = [sys.executable, str(MANAGE), "read", str(log), "--timezone", "UTC-06:00"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as reader:
        assert reader.stdout
        lines = 0
        while piece := os.read(reader.stdout.fileno(), 1 << 20):
            lines += piece.count(b"\n")
    return lines - 1


def main() -> None:
    with TemporaryDirectory() as folder:
        write_log(log := Path(folder, "year.csv"))
        began = time.perf_counter()
        count = printed_readings(log)
        seconds, used = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
        if count != MONITORS * DAYS * MINUTES:
            raise SystemExit(f"Only {count:,} readings were printed.")
        # Linux counts the peak in kilobytes, and macOS in bytes.
        peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        print(f"{log.stat().st_size / 1e6:.0f} MB, {count:,} readings: {seconds:.0f} s, {peak / 1e9:.1f} GB at most")
        print(f"Processor time: {used.ru_utime + used.ru_stime:.0f} s")


if __name__ == "__main__":
    main()
