"""The pages of the manual, as their examples, links and headings."""

import functools
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@dataclass
class Example:
    language: str
    text: str
    line: int
    runs: bool  # false after a comment `<!-- not run: the reason -->`


@functools.cache
def _blocks(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def _spans(page):
    return [span for block in _blocks(page) for span in block.children or ()]


def examples_in(page):
    blocks = _blocks(page)
    return [
        Example(block.info.strip(), block.content, block.map[0] + 1, not before.content.startswith("<!-- not run: "))
        for before, block in pairwise(blocks)
        if block.type == "fence"
    ]


def links_in(page):
    targets = (span.attrs.get("href") or span.attrs.get("src") for span in _spans(page))
    return [target for target in targets if target and not re.match(r"[a-z]+:", target)]


def code_in(page):
    return [span.content for span in _spans(page) if span.type == "code_inline"]


@functools.cache
def anchors_in(page):
    """As GitHub makes them."""
    blocks, anchors = _blocks(page), []
    for before, block in pairwise(blocks):
        if before.type == "heading_open":
            anchors.append(re.sub(r"[^\w -]", "", "".join(span.content for span in block.children).lower()))
    return {
        anchor.replace(" ", "-") + (f"-{earlier}" if (earlier := anchors[:at].count(anchor)) else "")
        for at, anchor in enumerate(anchors)
    }
