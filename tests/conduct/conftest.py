import shutil

import pytest

from milkshed.data.conduct import KYUSHU
from milkshed.data.conduct.loader import load_market
from milkshed.data.conduct.solvers import solvers_of
from milkshed.models.conduct.equilibrium import Economy
from milkshed.models.conduct.structure import Case, Structure
from milkshed.runners.market_conduct import run
from milkshed.tables import Source


@pytest.fixture(scope="session")
def kyushu():
    return load_market(Source(KYUSHU.folder))


@pytest.fixture(scope="session")
def solve():
    def solve(market, coalitions, pooling="differential", conjecture=0.0, method="mcp", solver="ipopt"):
        structure = Structure.parse(coalitions, market.names)
        case = Case(market, structure, pooling, {(i, j): conjecture for i in market.names for j in market.names})
        economy = Economy(market, [structure], solvers_of(run.prepare(None, [], solver)), method)
        return economy.solve(case, "test")

    return solve


@pytest.fixture
def edited(tmp_path):
    """A copy of a built-in data set. A table is replaced by text, edited by (old, new) or removed by None."""

    def edited(dataset=KYUSHU, **tables):
        folder = shutil.copytree(dataset.folder, tmp_path / f"data{len(list(tmp_path.iterdir()))}")
        for name, change in tables.items():
            file = folder / f"{name}.csv"
            if change is None:
                file.unlink()
            elif isinstance(change, str):
                file.write_text(change)
            else:
                assert change[0] in file.read_text()
                file.write_text(file.read_text().replace(*change))
        return folder

    return edited
