"""Making the edit that a page of the manual shows, in a copy of the project."""

import re

from checkouts import ROOT, editable_copy, shell


def blocks(page):
    """Each fenced block's language and code."""
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def blocks_in(language, page):
    return [code for marked, code in blocks(page) if marked == language]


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
    for block in blocks_in("diff", ROOT / "docs" / page):
        apply_diff(block, checkout)
    return lambda command: shell(command, checkout, environment)
