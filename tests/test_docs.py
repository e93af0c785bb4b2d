"""Every command and code example in the README and the docs, run in page order in a copy of the project.

A `python` or `toml` block whose first line is `# PATH` is saved as that file, and a `diff` block is applied. The other
`python` blocks of a page share one process. `console` blocks need conda, IDAES, Windows or a cluster, and are not run.
"""

import os
import re
import sys
from pathlib import Path

import pytest
from checkouts import LIBRARIES, OFFLINE, ROOT, clone, editable_copy, shell
from doc_edits import apply_diff, blocks, blocks_in

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses a POSIX shell")
PAGES = sorted((ROOT / "docs").glob("*.md"))


def run_page(page, folder, environment):
    """The output of the page's examples."""
    output, script = "", ""
    for language, code in blocks(page):
        assert language in ("sh", "python", "toml", "diff", "text", "console")
        if language == "diff":
            apply_diff(code, folder)
        elif named := re.match(r"# (\S+\.(py|toml|csv))\n", code):
            (folder / named[1]).parent.mkdir(parents=True, exist_ok=True)
            (folder / named[1]).write_text(code, encoding="utf-8")
        elif language == "sh":
            output += shell(code, folder, environment)
        elif language == "python":
            script += code
    if script:
        (folder / "example.py").write_text(script, encoding="utf-8")
        output += shell("python example.py", folder, environment)
    return output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_page(page, tmp_path):
    output = run_page(page, *editable_copy(tmp_path))
    assert output or not any(language == "sh" for language, _ in blocks(page))


def test_readme_on_a_fresh_clone(tmp_path):
    """`make test` is given one quick test, as it would otherwise run this one again."""
    checkout = clone(tmp_path / "clone")
    (tmp_path / "borrow").mkdir()
    borrowing = f"import sys\nsys.path[1:1] = {LIBRARIES.split(os.pathsep)!r}\n"
    (tmp_path / "borrow" / "sitecustomize.py").write_text(borrowing)
    environment = OFFLINE | {
        "PYTHON": sys.executable,
        "PYTHONPATH": str(tmp_path / "borrow"),
        "PATH": os.pathsep.join([str(checkout / ".venv" / "bin"), os.environ["PATH"]]),
        "PYTEST_ADDOPTS": "tests/solving/test_known_answers.py::test_munson --maxprocesses=1",
    }
    output = run_page(ROOT / "README.md", checkout, environment)
    assert "3 passed" in output
    samples = "".join(blocks_in("text", ROOT / "README.md"))
    assert samples and [line for line in samples.splitlines() if line not in output] == []


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not Path(page.parent, target).exists()] == []
