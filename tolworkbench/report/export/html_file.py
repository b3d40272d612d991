"""Writes a report as one HTML file, which needs no other file and runs no script."""

from __future__ import annotations

import base64
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from ..blocks import (
    HEADING,
    INK,
    MUTED,
    RULE,
    VERDICTS,
    Block,
    Bullets,
    Cell,
    Chapter,
    Heading,
    Paragraph,
    Plots,
    Progress,
    Table,
    Verdict,
    with_progress,
)
from ..figures import drawn, image, plain_settings
from ..text import printable

_CLASSES = {True: "pass", False: "fail", None: "open"}
_STYLE = f"""
html {{ background: #f1f3f6; color: {INK}; font: 15px/1.5 system-ui, sans-serif; }}
main {{ background: white; max-width: 60rem; margin: 0 auto; padding: 2rem 3rem 3rem; }}
header {{ color: {MUTED}; letter-spacing: .08em; text-transform: uppercase; font-size: .85rem; }}
h1 {{ font-size: 2rem; margin: 0 0 .8rem; }}
section + section h1 {{ margin-top: 4rem; }}
h2 {{ font-size: 1.4rem; margin: 2.2rem 0 .6rem; border-bottom: 2px solid {HEADING}; }}
h3 {{ font-size: 1.05rem; margin: 1.6rem 0 .4rem; }}
h1, h2, h3, p, li {{ overflow-wrap: anywhere; }}
.aside, figcaption {{ color: {MUTED}; font-size: .87rem; }}
.banner {{ padding: .65rem 1rem; border-left: 5px solid; font-size: 1.1rem; }}
.scroll {{ overflow-x: auto; margin: .8rem 0; }}
table {{ border-collapse: collapse; width: 100%; font-size: .9rem; }}
th, td {{ padding: .28rem .6rem; text-align: left; border-bottom: 1px solid {RULE}; }}
thead th {{ background: {HEADING}; }}
tbody th {{ color: {MUTED}; font-weight: normal; width: 12rem; }}
.number {{ text-align: right; font-variant-numeric: tabular-nums; }}
.plots {{ display: flex; flex-wrap: wrap; gap: 0 2%; margin: 1.2rem 0; break-inside: avoid; }}
figure {{ margin: 0; flex: 0 1 49%; min-width: 20rem; }}
figure.wide {{ flex-basis: 100%; }}
img {{ width: 100%; }}
@media (max-width: 50rem) {{ main {{ padding: 1rem; }} figure {{ flex-basis: 100%; }} }}
@media print {{ html {{ background: white; font-size: 10pt; }} main {{ padding: 0; }} }}
""" + "".join(
    f".{_CLASSES[passed]} {{ color: {ink}; background: {fill}; font-weight: 600; }}\n"
    for passed, (ink, fill) in VERDICTS.items()
)


def write(path: Path, chapters: Sequence[Chapter], progress: Progress) -> None:
    lines = [
        '<!DOCTYPE html>\n<html lang="en-GB">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_escaped(chapters[0].title)}</title>\n<style>{_STYLE}</style>",
        "<main>\n<header>Tolerance report</header>",
    ]
    with plain_settings():
        for chapter in with_progress(chapters, progress):
            lines += ["<section>", _tag("h1" if chapter.is_opening else "h2", chapter.title)]
            lines += [*(line for block in chapter.blocks for line in _lines(block)), "</section>"]
    path.write_text("\n".join([*lines, "</main>\n</html>\n"]), "utf-8", "replace")


def _lines(block: Block) -> Iterator[str]:
    match block:
        case Heading(text):
            yield _tag("h3", text)
        case Paragraph(text, is_aside):
            yield _tag("p", text, "aside" if is_aside else "")
        case Verdict(passed, text):
            yield _tag("p", text, f"banner {_CLASSES[passed]}")
        case Bullets(items):
            yield from ("<ul>", *(_tag("li", item) for item in items), "</ul>")
        case Table():
            yield from ('<div class="scroll"><table>', *_rows(block), "</table></div>")
        case Plots(plots):
            yield '<div class="plots">'
            for plot in plots:
                data = base64.b64encode(image(drawn(plot), "svg")).decode()
                yield '<figure class="wide">' if plot.size[0] > 100 else "<figure>"
                yield f'<img alt="{_escaped(plot.caption)}" src="data:image/svg+xml;base64,{data}">'
                yield f"{_tag('figcaption', plot.caption)}</figure>"
            yield "</div>"


def _rows(table: Table) -> Iterator[str]:
    column_classes = ["number" if is_numeric else "" for is_numeric in table.is_numeric]

    def row(cells: Sequence[Cell], header_count: int) -> str:
        """Return one row as HTML. Its first `header_count` cells are header cells."""
        tags = (
            _tag(
                "th" if column < header_count else "td",
                str(cell),
                _CLASSES[cell.passed] if isinstance(cell, Verdict) else column_classes[column],
            )
            for column, cell in enumerate(cells)
        )
        return f"<tr>{''.join(tags)}</tr>"

    if table.headings:
        yield f"<thead>{row(table.headings, len(column_classes))}</thead>"
    yield from (row(cells, int(not table.headings)) for cells in table.rows)


def _tag(name: str, text: str, classes: str = "") -> str:
    attribute = f' class="{classes}"' if classes else ""
    return f"<{name}{attribute}>{_escaped(text)}</{name}>"


def _escaped(text: str) -> str:
    return escape(printable(text))
