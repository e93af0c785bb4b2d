"""The built-in FMMO tables, and ways to vary them."""

import pandas as pd

from milkshed.data.fmmo import US2017
from milkshed.results import column


def tables():
    return {path.stem: pd.read_csv(path) for path in US2017.folder.glob("*.csv")}


def saved(frames, folder):
    folder.mkdir(exist_ok=True)
    for name, frame in frames.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    return folder


def part(result, variable, name="change"):
    return column(result.results, variable, name)


def indexed(result, name):
    return result.results.set_index(["variable", "index"])[name].sort_index()
