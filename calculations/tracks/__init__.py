"""One series over a span of time, as the calculations judge it. It needs only the readings near that span."""

from calculations.operations import Operations
from calculations.spans import Span
from calculations.tracks.base import IDLE, State, Track
from calculations.tracks.monitor import MonitorTrack
from calculations.tracks.unranged import CemTrack, MeterTrack, SignalTrack

__all__ = ["IDLE", "CemTrack", "MeterTrack", "MonitorTrack", "State", "Track", "track_of"]


def track_of(operations: Operations, name: str, span: Span) -> Track:
    """`operations` must hold the readings that calculations.reach names."""
    plant = operations.plant
    if name in plant.meters:
        return MeterTrack(operations, name, span)
    kind = MonitorTrack if name in plant.monitors else SignalTrack if name in plant.signals else CemTrack
    return kind(operations, name, span)
