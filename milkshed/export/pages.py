"""A model's symbols and equations as a LaTeX document, and as the manual's Markdown pages."""

import re
from collections.abc import Mapping

from milkshed.algebra import Model
from milkshed.common.discovery import data_packages
from milkshed.export.latex import escaped
from milkshed.export.statements import SYMBOL_KINDS, Statement, statements, symbols


def latex_document(model: Model) -> str:
    parts = [
        r"\documentclass{article}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{amsmath, longtable}",
        r"\setlength{\parindent}{0pt}",
        r"\begin{document}",
        rf"\section*{{{escaped(model.local_name)}}}",
    ]
    for statement in statements(model):
        parts.append(rf"\textbf{{{escaped(statement.name)}}}. {escaped(statement.doc)}")
        parts.append(rf"\[{_aligned(statement)}\]" + "\n" if statement.lines else "")
    for kind in SYMBOL_KINDS:
        if rows := [rf"{escaped(name)} & {escaped(doc)} \\" for name, doc in symbols(model, kind)]:
            parts += [rf"\subsection*{{{kind}}}", r"\begin{longtable}[l]{lp{11cm}}", *rows, r"\end{longtable}"]
    return "\n".join([*parts, r"\end{document}", ""])


def equation_pages() -> dict[str, str]:
    packages = data_packages().items()
    return {name: markdown_page(name, one.example_models()) for name, one in packages if hasattr(one, "example_models")}


def markdown_page(name: str, models: Mapping[str, Model]) -> str:
    """What a model shares with one above it is not repeated."""
    parts = [f"# Equations: {name}", f"Generated from `models/{name}/` by `milkshed equations docs/equations`."]
    shown: list[Statement] = []
    for title, model in models.items():
        new = [statement for statement in statements(model) if statement not in shown]
        parts += [f"## {title}", *(["Only what differs from the above."] if shown else [])]
        for statement in new:
            parts.append(f"**`{statement.name}`** {plain_markdown(statement.doc)}".rstrip())
            parts += [f"```math\n{_aligned(statement)}\n```"] if statement.lines else []
        shown += new
    for kind in SYMBOL_KINDS:
        described = dict(entry for model in models.values() for entry in symbols(model, kind))
        rows = [f"| `{symbol}` | {plain_markdown(doc)} |" for symbol, doc in described.items()]
        parts += [f"## {kind}", "\n".join(["| Name | Meaning |", "|---|---|", *rows])] if rows else []
    return "\n\n".join(parts) + "\n"


def _aligned(statement: Statement) -> str:
    return "\\begin{aligned}\n" + " \\\\\n".join(f"& {line}" for line in statement.lines) + "\n\\end{aligned}"


def plain_markdown(text: str) -> str:
    return re.sub(r"([*|<$])", r"\\\1", text)
