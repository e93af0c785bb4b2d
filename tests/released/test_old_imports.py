"""imports.txt has each module of the first release, with the names that its docs, tests and benchmarks took from it."""

from pathlib import Path

import pytest

LINES = (Path(__file__).parent / "imports.txt").read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.split()[0])
def test_it_still_imports(line):
    module, *names = line.split()
    imported = __import__(module, fromlist=names or ["__name__"])
    assert [name for name in names if not hasattr(imported, name)] == []
