"""The manual's links lead somewhere, and its example of a new method works."""

import re
from pathlib import Path
from urllib.parse import unquote

import estimation.methods

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), ROOT / "smoltweb" / "demo" / "README.md"]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    """As GitHub makes them from headings, numbering any that repeats."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    slugs = [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
    return {f"{slug}-{n}" if (n := slugs[:at].count(slug)) else slug for at, slug in enumerate(slugs)}


def resolves(page, link):
    path, _, anchor = unquote(link).partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_every_relative_link_and_anchor_resolves():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!\w+:)([^)]+)\)", prose(page))]
    assert any("#" in link for _, link in links)
    assert [f"{page.relative_to(ROOT)}: {link}" for page, link in links if not resolves(page, link)] == []


def test_the_method_in_contributing_passes_its_own_test(monkeypatch):
    guide = (ROOT / "CONTRIBUTING.md").read_text("utf-8")
    method, its_test = re.findall(r"```python\n(.*?)```", guide, re.DOTALL)
    names = {}
    exec(method, names)
    monkeypatch.setattr(estimation.methods, "METHODS", {"delta": names["DELTA"]})
    exec(its_test, names)
    names["test_one_stratum_agrees_with_the_arithmetic"]()
