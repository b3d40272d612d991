"""Reads the manual's pages: their code blocks, links and headings."""

import re
from typing import NamedTuple

from processes import ROOT

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
}
_BLOCK = re.compile(r"^ *```(\w*) ?(.*)\n((?:.*\n)*?) *```$", re.M)


class Block(NamedTuple):
    """`file` is the name after the language, under which a reader is to save it."""

    language: str
    file: str
    code: str
    output: str | None = None


def blocks(page):
    """One of text is the output of the block before it."""
    found = []
    for block in (Block(*parts) for parts in _BLOCK.findall(PAGES[page])):
        if block.language == "text" and found and found[-1].output is None:
            found[-1] = found[-1]._replace(output=block.code)
        else:
            found.append(block)
    return found


def prose(page):
    return _BLOCK.sub("", PAGES[page])


def links(page):
    return re.findall(r"\]\(([^)]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def quoted(page):
    """The words that stand in code spans."""
    return set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`]+)`", prose(page)))))


def shows(printed, output):
    """Whether `output` is what was printed, but for spacing. A line of dots stands for any."""

    def lines(text):
        return [" ".join(line.split()) + "\n" for line in text.splitlines() if line.strip()]

    pattern = "".join(r"(?:.*\n)*?" if s == "...\n" else re.escape(s) for s in lines(output))
    return re.fullmatch(pattern, "".join(lines(printed))) is not None
