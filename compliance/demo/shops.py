"""Two made-up facilities under the general pack, both well within their limits."""

import math
from datetime import date

from calculations.clock import Month

CABINET_SHOP = """
name: Example Cabinet Shop
timezone: America/Chicago
address: A made-up facility. Its limits and factors are no real permit's.
permits:
  - {{id: general, from: {start}, number: EXAMPLE-0002}}
devices:
  - {{id: F1, name: Booth filter, type: wall_filter, efficiency: {{PM10: 95 %}}}}
sources:
  - {{id: BOOTH, name: Spray booth, controls: [F1]}}
  - {{id: B1, name: Boiler}}
materials:
  - {{id: lacquer, density: 7.8 lb/gal, content: {{VOC: 68 %, toluene: 9 %, xylene: 4 %}}}}
  - {{id: stain, density: 7.1 lb/gal, content: {{VOC: 5.4 lb/gal, xylene: 2 %}}}}
factors:
  - {{source: B1, item: natural_gas, pollutant: NOx, value: 100 lb/MMcf, basis: published, reference: made up}}
  - {{source: B1, item: natural_gas, pollutant: VOC, value: 5.5 lb/MMcf, basis: published, reference: made up}}
  - {{source: B1, item: natural_gas, pollutant: toluene, value: 0.004 lb/MMcf, basis: published, reference: made up}}
limits:
  - {{condition: A.1, result: VOC, window: 12-month, less_than: 50 ton}}
  - {{condition: A.2, result: toluene, window: 12-month, less_than: 5 ton}}
  - {{condition: A.3, result: HAP, window: 12-month, less_than: 12.5 ton}}
"""
CABINET_SHOP_USES = (
    ("BOOTH", "lacquer", 820, "gal"),
    ("BOOTH", "stain", 260, "gal"),
    ("B1", "natural_gas", 1400, "Mcf"),
)

FOUNDRY = """
name: Example Foundry
timezone: America/Denver
address: A made-up facility. Its limits and factors are no real permit's.
permits:
  - {{id: general, from: {start}, number: EXAMPLE-0003}}
devices:
  - {{id: BH1, name: Baghouse, type: fabric_filter, efficiency: {{PM10: 98 %}}}}
sources:
  - {{id: FURNACE, name: Melting furnace, controls: [BH1]}}
factors:
  - {{source: FURNACE, item: iron, pollutant: PM10, value: 12 lb/ton, basis: published, reference: made up}}
limits:
  - {{condition: "4.1", result: PM10, window: 12-month, at_most: 5 ton}}
"""
FOUNDRY_USES = (("FURNACE", "iron", 1900, "ton"),)


def shop_files(setup: str, uses: tuple[tuple[str, str, int, str], ...], today: date, years: int = 1) -> dict[str, str]:
    """The first source in `uses` is the controlled one, and runs without a break."""
    first = Month(today.year - years, 1)
    rows = [
        f"{month},{source},{item},{usual * (1 + 0.18 * math.sin(month.number * 1.1 + usual + month.year)):.0f},{unit}\n"
        for month in first.through(Month.of(today) - 1)
        for source, item, usual, unit in uses
    ]
    return {
        "facility.yaml": setup.format(start=first.first_day),
        "periods.csv": f"source,state,start,end\n{uses[0][0]},running,{first.first_day} 00:00,\n",
        "quantities.csv": "date,source,item,amount,unit\n" + "".join(rows),
    }
