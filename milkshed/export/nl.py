"""AMPL's NL format, with complementarity intact, and the .row and .col files that name its rows and columns."""

import io
import re
from pathlib import Path

from pyomo.repn.plugins.nl_writer import NLWriter

from milkshed.algebra import Model
from milkshed.common.staging import staged
from milkshed.solving import mirror
from milkshed.solving.compiled import compile_model
from milkshed.solving.structure import starting_point


def write_nl(model: Model, path: Path) -> list[Path]:
    compiled = compile_model(model)
    numbers, values = compiled.numbers(), compiled.values()
    start = starting_point(compiled, numbers, values)

    def own_name(found: re.Match[str]) -> str:
        return getattr(compiled.system, found[1])[int(found[2])].component.name

    written = [path.with_suffix(suffix) for suffix in (".nl", ".row", ".col")]
    compiled.load(start)
    try:
        with staged(path.parent) as stage, mirror.narrowed(compiled, *compiled.variable_bounds(numbers)):
            problem = mirror.as_mcp(compiled, numbers, start)
            # Given a file name, Pyomo would write in the locale's encoding.
            texts = [io.StringIO() for _ in written]
            NLWriter().write(problem, *texts, symbolic_solver_labels=True, scale_model=False, linear_presolve=False)
            for file, text in zip(written, texts, strict=True):
                named = re.sub(r"(?:^|(?<=#))(rows|pairs)\[(\d+)\]", own_name, text.getvalue(), flags=re.M)
                (stage / file.name).write_text(named, encoding="utf-8", newline="")
    finally:
        compiled.load(values)
    return written
