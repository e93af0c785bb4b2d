"""What the quarterly series must satisfy together."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from milkshed.common.names import some
from milkshed.models.forecast.series import SERIES

IMPOSSIBLE = 0.5  # a gap in an identity, as a share, that no revision explains
WORTH_A_NOTE = 0.02
MOST_CHEESE = 30  # lb from 100 lb of milk: three times the real yield


def faults(frame: pd.DataFrame) -> Iterator[tuple[pd.Period, str, str]]:
    """The quarter, the series and the fault of each impossible figure."""
    sound = frame.copy()
    for name, series in SERIES.items():
        for quarter, figure in frame[name].dropna().items():
            if fault := series.fault(figure):
                sound.at[quarter, name] = np.nan
                yield quarter, name, fault
    weeks = frame["NWEEKS"].dropna()
    for quarter in weeks.index[~weeks.isin([12, 13, 14])]:
        yield quarter, "NWEEKS", f"a quarter has 12 to 14 weeks, not {weeks[quarter]:g}. Correct it, or leave it blank."
    for quarter in sound.index[sound["AMP"] > MOST_CHEESE * sound["CHP"]]:
        yield quarter, "AMP", "the milk is worth far more than the cheese made from it. Give AMP in $/cwt, CHP in $/lb."
    for name, (formula, implied) in _implied(sound).items():
        for quarter in sound.index[(sound[name] / implied - 1).abs() > IMPOSSIBLE]:
            figures = f"{sound.at[quarter, name]:g} is far from {formula}, which is {implied[quarter]:g}"
            yield quarter, name, f"{figures}. Check these figures and their units."


def disagreements(frame: pd.DataFrame) -> list[str]:
    notes = []
    for name, (formula, implied) in _implied(frame).items():
        if len(quarters := frame.index[(frame[name] / implied - 1).abs() > WORTH_A_NOTE]):
            notes.append(
                f"{name} differs from {formula} by more than {WORTH_A_NOTE:.0%} in {some(map(str, quarters))}. "
                "The forecast follows the latter."
            )
    return notes


def _implied(f: pd.DataFrame) -> dict[str, tuple[str, pd.Series]]:
    implied = {"MILK": ("COW x PPC", f["COW"] * f["PPC"] / 1e6), "MKT": ("MILK - FUSE", f["MILK"] - f["FUSE"])}
    for basis, removals in (("FAT", "GOVNRF"), ("SS", "GOVNRS")):
        supply = f["MKT"] + f[f"STB{basis}"] + f[f"IMP{basis}"]
        other_uses = f[f"STE{basis}"] + f[f"EXP{basis}"] + f[removals].fillna(0)
        implied[f"DCD{basis}"] = ("supply less other uses", supply - other_uses)
    return implied
