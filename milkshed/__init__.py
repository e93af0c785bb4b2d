"""Dairy and farm-trade policy models in Pyomo. The public interface is described in docs/python.md."""

# ruff: noqa: E402
from milkshed.common import startup

startup.begin()

from milkshed.common.moved import keep_old_places
from milkshed.errors import InputError, SolveError
from milkshed.solving import solve

__all__ = ["InputError", "SolveError", "solve"]

keep_old_places()
