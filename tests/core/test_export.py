import ast
import re
from pathlib import Path

import casadi as ca
import numpy as np
import pytest
from known_problems import transport_mcp
from toy_experiment import run

import milkshed
from milkshed.export import export
from milkshed.export.latex import Writer
from milkshed.export.pages import equation_pages
from milkshed.export.parameter_pages import parameter_pages

DOCS = Path(__file__).parents[2] / "docs"


def test_nl_keeps_the_pairs_and_their_names(tmp_path):
    m = transport_mcp()
    milkshed.solve(m)
    nl, rows, columns = (path.read_text() for path in export(m, tmp_path / "model.nl"))
    marks = re.findall(r"^5 1 (\d+)\s+#(.*)\.c$", nl, re.MULTILINE)
    paired = {name: columns.splitlines()[int(column) - 1] for column, name in marks}
    assert len(paired) == 11
    assert paired["arbitrage[Seattle,Chicago]"] == "flow[Seattle,Chicago]"
    assert paired["demand[Topeka]"] == "price[Topeka]"
    assert "supply[Seattle].c" in rows


def test_another_reader_finds_the_same_equilibrium_in_the_nl_file(tmp_path):
    """casadi reads no pairs, so the marked row is held at zero: the side that binds at this tax."""
    assert run.main(["--set", "tax=2", "--export", str(tmp_path / "toy.nl")]) == 0
    text = re.sub(r"[ \t]*#.*", "", (tmp_path / "toy.nl").read_text())
    (tmp_path / "plain.nl").write_text(re.sub(r"^5 1 \d+$", "4 0", text, flags=re.MULTILINE))
    problem = ca.NlpBuilder()
    problem.import_nl(str(tmp_path / "plain.nl"))
    x, rows = ca.vertcat(*problem.x), ca.vertcat(*problem.g) - ca.DM(problem.g_lb)
    matrix, constant = ca.Function("linear", [x], [ca.jacobian(rows, x), rows])(0)
    names = (tmp_path / "toy.col").read_text().split()
    solution = dict(zip(names, np.linalg.solve(matrix.full(), -constant.full().ravel()), strict=True))
    assert [solution["price"], solution["sold"]] == pytest.approx([6, 4])


def test_latex_document(tmp_path):
    assert run.main(["--export", str(tmp_path / "toy.tex")]) == 0
    text = (tmp_path / "toy.tex").read_text()
    assert r"\text{sold} = 10 - {\text{slope}}_{\text{Demand}} \cdot \text{price}" in text
    assert r"\text{sold} \ge 0 \quad\perp\quad" in text
    assert "(2) Supply" in text


@pytest.mark.parametrize(
    ("source", "latex"),
    [
        ("a - (b + c)", r"a - \left(b + c\right)"),
        ("(a + b) * c", r"\left(a + b\right) \cdot c"),
        ("(a**b) ** -m.rho", r"\left(a^{b}\right)^{-\rho}"),
        ("(a / b) ** 2", r"\left(\frac{a}{b}\right)^{2}"),
        ("-(a + b)", r"-\left(a + b\right)"),
        ("sum(m.x[i] + 1 for i in m.S) * a", r"\left(\sum_{i \in S} \left({x}_{i} + 1\right)\right) \cdot a"),
    ],
)
def test_brackets_keep_the_meaning(source, latex):
    assert Writer().text(ast.parse(source, mode="eval").body) == latex


def test_the_equation_pages_are_those_of_the_source():
    on_disk = {path.stem: path.read_text(encoding="utf-8") for path in (DOCS / "equations").glob("*.md")}
    assert on_disk == equation_pages(), "run `make equations`"


def test_the_parameter_pages_are_current():
    """If not, run `make equations`."""
    folder = Path(__file__).parents[2] / "docs" / "parameters"
    assert parameter_pages() == {page.stem: page.read_text(encoding="utf-8") for page in folder.glob("*.md")}
