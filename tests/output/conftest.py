import numpy as np
import pandas as pd
import pytest

from milkshed.results import Chart, Exhibit, Outcome, Result, diff


@pytest.fixture
def names():
    """Names that a spreadsheet, a browser or matplotlib would like to interpret."""
    return ["=SUM(A1:A9)", "+North", "-South", "@home", "<b>R&D</b>", "$5^$ store", "#N/A", "Québec"]


@pytest.fixture
def result(names):
    prices = pd.Series(np.arange(1, len(names) + 1) / 7 + 0.1, index=pd.Index(names, name="region"))
    frame = pd.DataFrame({("Price", "Baseline"): prices, ("Price", "Change"): -prices / 3})
    return Result(
        headline=[f"Prices fall most in {names[4]}."],
        results=diff([Outcome("price", "$/cwt", prices)], [Outcome("price", "$/cwt", prices[1:] * 2 / 3)]),
        exhibits={"prices": Exhibit("Farm prices", frame, {"Change": 3}, note="Dollars a hundredweight.")},
        notes=["The data are made up."],
        charts={"bars": Chart("Prices by region", lambda figure: figure.subplots().barh(names, prices), (4, 2))},
        files={"extra": pd.DataFrame({names[0]: names})},
        record={
            "format": 1,
            "experiment": "trial",
            "title": "A trial",
            "solver": "ipopt",
            "residual": 2.5e-11,
            "settings": {"zeta.Cheese": 0.4} | {f"zeta.{product}": 0.2 for product in "ABCD"},
            "meanings": {"zeta": "Substitution between components"},
            "solves": [{"label": "baseline", "solver": "ipopt", "residual": 2.5e-11, "seconds": 0.1, "stages": []}],
        },
    )
