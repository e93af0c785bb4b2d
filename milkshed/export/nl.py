"""AMPL's NL format, with complementarity intact, and the .row and .col files that name its rows and columns."""

import re
from pathlib import Path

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
            problem.write(str(stage / written[0].name), io_options={"symbolic_solver_labels": True})
            for file in (stage / one.name for one in written):
                file.write_text(re.sub(r"(?:^|(?<=#))(rows|pairs)\[(\d+)\]", own_name, file.read_text(), flags=re.M))
    finally:
        compiled.load(values)
    return written
