"""A limit's past and projected months, in the form that chart.js draws."""

from typing import Any

from django.utils.html import escape

from calculations.clock import Month
from calculations.limits import window_words
from portal.web.outlook.shown import Data, ShownLimit, month_name


def chart_of(limit: ShownLimit, projection: Data | None) -> dict[str, Any]:
    ahead, window = projection["months"] if projection else [], limit.data["window"]
    past = limit.data["past"][:-1] if ahead else limit.data["past"]
    points = [*((point, False) for point in past), *((point, True) for point in ahead)]

    def panel(title: str, key: str) -> dict[str, Any]:
        is_judged = key == "total"
        return {
            "title": title,
            "bars": not is_judged or window == "month",
            "values": [point[key] and float(point[key]) for point, _ in points],
            "standings": [_standing(point, projected=projected, judged=is_judged) for point, projected in points],
            # Plotly reads a few HTML tags in its text.
            "texts": [
                escape(f"{month_name(point['month'])}: {limit.figure(point[key])}{', projected' * projected}")
                for point, projected in points
            ],
            "limits": [float(point["threshold"]) if is_judged and point["threshold"] else None for point, _ in points],
        }

    panels = [panel(f"{window_words(window).capitalize()} total", "total")]
    if window != "month" and any(point["value"] for point in ahead or past):
        panels.append(panel("Each month", "value"))
    labels = [f"{Month.parse(point['month']).first_day:%b %Y}" for point, _ in points]
    chart = {"unit": escape(limit.unit), "labels": labels, "panels": panels}
    return chart | ({"projected_from": len(past)} if ahead else {})


def _standing(point: Data, *, projected: bool, judged: bool) -> str:
    is_over = judged and point["over"]
    if projected:
        return "projected_over" if is_over else "projected"
    return "exceeded" if is_over else "met" if point["complete" if judged else "value_complete"] else "incomplete"
