"""Godwit navigates a fixed-wing UAV after it loses GNSS."""

from godwit._core import InputError
from godwit._navigator import Estimate, Navigator, SensorHealth
from godwit._runs import Calibration, Campaign, Run, Sweep, calibrate, campaign, replay, simulate, sweep

__all__ = [
    "Calibration",
    "Campaign",
    "Estimate",
    "InputError",
    "Navigator",
    "Run",
    "SensorHealth",
    "Sweep",
    "calibrate",
    "campaign",
    "replay",
    "simulate",
    "sweep",
]
