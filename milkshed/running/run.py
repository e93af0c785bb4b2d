"""A result as the user holds it: it shows itself in a notebook, and saves itself."""

import os
from pathlib import Path

from milkshed.output import files
from milkshed.results import Result


class Run(Result):
    def save(self, folder: str | os.PathLike[str], report: bool = True, gdx: bool = False) -> list[Path]:
        """Write what `--out FOLDER --report` writes, by the same rules, and `--gdx` if asked. Returns the files."""
        return files.write(self, Path(folder).expanduser(), report, gdx)

    def _repr_html_(self) -> str:
        from milkshed.output.report import notebook_view

        return notebook_view(self)
