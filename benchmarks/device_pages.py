"""Times the devices' pages over five years of one-minute readings, in a data folder that is removed afterwards."""

import os
import statistics
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from calculations import read_folder
from portal.startup import prepare

END = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
START = END - timedelta(days=1826)
SETUP = f"""
name: Example Kiln
timezone: America/Chicago
permits: [{{id: general, from: {START:%Y-%m-%d}}}]
devices: [{{id: OX, type: thermal_oxidizer}}]
sources: [{{id: K1, controls: [OX]}}]
monitors: [{{id: TT-1, device: OX, parameter: temperature, unit: degF, min: 1500, every: 1 min, average: 3 hr}}]
"""


def since_start(first: timedelta, length: timedelta) -> dict[str, str]:
    return {"start": (START + first).isoformat(), "end": (START + first + length).isoformat()}


MIDDLE = timedelta(days=900)
REQUESTS = (
    ("Chart, five years", ["device_chart"], {"last": "5y"}),
    ("Chart, 30 days", ["device_chart"], {"last": "30d"}),
    ("Chart, one minute", ["device_chart"], since_start(MIDDLE, timedelta(minutes=1))),
    ("Availability, a year", ["device_availability"], {"year": str(END.year - 1)}),
    ("Log, a page in the middle", ["device_log"], {"after": (START + MIDDLE).isoformat()}),
    ("Log, a filter that nothing fits", ["device_log"], {"state": "invalid"}),
    ("CSV, five years", ["device_log_export", "csv"], {}),
    ("Workbook, 69 days", ["device_log_export", "xlsx"], since_start(MIDDLE, timedelta(days=69))),
)


def write_folder(root: Path) -> int:
    """The kiln runs six days a week, with some spikes, cold spells and gaps. Gives the number of readings."""
    minute = pl.int_range(pl.len())
    usual = 1560 + 15 * (minute / 200).sin() + minute * 7919 % 101 / 10
    value = usual - 300 * (minute % 100_003 == 0) - 200 * (minute % 300_000 < 200)
    times = pl.datetime_range(START, END, "1m", closed="left", eager=True).alias("time")
    log = times.to_frame().with_columns(value.round(1).alias("TT-1")).filter(minute % 50_021 > 20)
    (root / "readings").mkdir(parents=True)
    log.write_csv(root / "readings/log.csv", datetime_format="%Y-%m-%dT%H:%MZ")
    weeks = (START + timedelta(weeks=count, hours=12) for count in range(261))
    runs = (f"K1,running,{start.isoformat()},{min(start + timedelta(days=6), END).isoformat()}\n" for start in weeks)
    (root / "periods.csv").write_text("source,state,start,end\n" + "".join(runs))
    (root / "facility.yaml").write_text(SETUP)
    return log.height


def measure(home: Path) -> None:
    os.environ["AIRLEDGER_HOME"] = str(home)
    os.environ.pop("DATABASE_URL", None)
    os.environ.pop("REDIS_URL", None)
    prepare()
    from django.test import Client
    from django.urls import reverse

    from compliance import pipeline
    from compliance.accounts.models import Organization
    from compliance.accounts.services import body_named, give_role, person
    from compliance.transfer.loading import load_folder

    print(f"{write_folder(home / 'kiln'):,} readings")
    organization, user = body_named(Organization, "kilns"), person("staff@example.com", "Staff")
    give_role(user, organization, "staff")
    facility = load_folder(read_folder(home / "kiln"), organization, None)
    pipeline.work(facility)
    client = Client(headers={"Host": "localhost"})
    client.force_login(user)
    for label, (route, *more), query in REQUESTS:
        seconds = []
        for _ in range(3):
            began = time.perf_counter()
            response = client.get(reverse(route, args=[facility.slug, *more]), {"monitor": "TT-1", **query})
            size = len(response.getvalue())
            seconds.append(time.perf_counter() - began)
            assert response.status_code == 200, label
        print(f"{label}: {statistics.median(seconds):.2f} s, {size / 1000:,.0f} kB")
    print(f"Load average: {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        measure(Path(folder))
