"""A model for use elsewhere: NL for a solver, LaTeX for a paper, Markdown for the manual."""

from pathlib import Path

from milkshed.algebra import Model


def export(model: Model, path: Path) -> list[Path]:
    """Write the model in the format that the file's suffix names. Returns the files written."""
    from milkshed.common.staging import write_text
    from milkshed.export.nl import write_nl
    from milkshed.export.pages import latex_document

    if path.suffix.lower() == ".nl":
        return write_nl(model, path)
    write_text(path, latex_document(model))
    return [path]
