import re
import runpy
from urllib.parse import unquote

import pytest

from gustloom import extend
from manual import PAGES, ROOT, anchors_in, code_in, links_in

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def target_of(page, link):
    path, _, anchor = unquote(link).partition("#")
    return (page.parent / path).resolve() if path else page, anchor


@every_page
def test_each_link_leads_to_a_file_and_a_heading(page):
    def is_sound(target, anchor):
        return target.exists() and (not anchor or anchor in anchors_in(target))

    assert [link for link in links_in(page) if not is_sound(*target_of(page, link))] == []


@every_page
def test_each_of_our_files_that_is_named_exists(page):
    pattern = r"(?:^| )((?:benchmarks|docs|engine|plugins|tests|workflows)/[\w/]+\.(?:py|md|yaml|csv))\b"
    named = {path for code in code_in(page) for path in re.findall(pattern, code)}
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_readme_lists_every_page():
    listed = {target_of(PAGES[0], link)[0] for link in links_in(PAGES[0])}
    assert [page.name for page in PAGES[1:] if page not in listed] == []


def test_every_name_for_extending_the_engine_is_explained():
    words = {word for code in code_in(ROOT / "docs/architecture.md") for word in re.findall(r"\w+", code)}
    own = [name for name, each in vars(extend.machine).items() if getattr(each, "__code__", None)]
    assert {*extend.__all__, *own} - words == set()


def test_the_reference_of_components_is_current():
    page = runpy.run_path(ROOT / "docs/generate.py")["reference"]()
    assert (ROOT / "docs/components.md").read_text(encoding="utf-8") == page, "run `python docs/generate.py`"
