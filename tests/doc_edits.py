"""Making the edit that a page of the manual shows, in a copy of the project."""

import re

from checkouts import ROOT, editable_copy, shell


def apply_diff(block, checkout):
    """Each hunk begins with a line `# FILE`."""
    for name, hunk in re.findall(r"^# (\S+)\n((?:[ +-].*\n)+)", block, re.MULTILINE):
        lines = hunk.splitlines(keepends=True)
        old, new = ("".join(line[1:] for line in lines if line[0] != other) for other in "+-")
        source = (checkout / name).read_text(encoding="utf-8")
        assert source.count(old) == 1, f"The manual's edit no longer fits {name}"
        (checkout / name).write_text(source.replace(old, new), encoding="utf-8")


def edited_as_in(page, folder):
    """A function that runs a command after the page's diffs."""
    checkout, environment = editable_copy(folder)
    for block in re.findall(r"```diff\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL):
        apply_diff(block, checkout)
    return lambda command: shell(command, checkout, environment)
