"""Godwit navigates a fixed-wing UAV after it loses GNSS."""

from godwit._core import InputError
from godwit._navigator import Estimate, Navigator, SensorHealth
from godwit._runs import Campaign, Run, campaign, replay, simulate

__all__ = ["Campaign", "Estimate", "InputError", "Navigator", "Run", "SensorHealth", "campaign", "replay", "simulate"]
