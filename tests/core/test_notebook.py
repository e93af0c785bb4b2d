import ast
import json
import re

from checkouts import ROOT


def test_the_example_notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    notebook = json.loads((ROOT / "examples" / "cheese_tariff.ipynb").read_text(encoding="utf-8"))
    names, shown = {}, []
    for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "code"):
        *statements, last = ast.parse("".join(cell["source"])).body
        exec(compile(ast.Module(statements, []), "cell", "exec"), names)
        shown.append(eval(compile(ast.Expression(last.value), "cell", "eval"), names))
    result, prices, comparison, saved = shown

    assert len(repr(result)) < 1_000 and "tariff" in repr(result)
    view = result._repr_html_()
    assert len(re.findall('<img src="data:image', view)) == len(result.charts) > 0
    assert "<table>" in view and all(line.split()[0] in view for line in result.headline)
    assert (prices["change"] < 0).all()
    assert list(comparison["Change"]) == ["cheese_tariff", "dear_feed"]
    assert {"results.csv", "run.json", "report.html", "results.xlsx"} <= {path.name for path in saved if path.exists()}
