import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
FOLDERS = (
    "benchmarks",
    "clustering",
    "docs",
    "ingest",
    "msr_app",
    "msr_core",
    "routing",
    "sample_data",
    "tests",
)
MARKDOWN = MarkdownIt().enable("table")


def files(suffix):
    return [
        *ROOT.glob(f"*{suffix}"),
        *(path for name in FOLDERS for path in (ROOT / name).rglob(f"*{suffix}")),
    ]


def anchors(page):
    """The anchors that GitHub gives to a page's headings."""
    tokens, seen = MARKDOWN.parse(page.read_text("utf-8")), Counter()
    for at, token in enumerate(tokens):
        if token.type == "heading_open":
            title = "".join(part.content for part in tokens[at + 1].children)
            slug = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
            yield f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1


def links(page):
    parts = (part for token in MARKDOWN.parse(page.read_text("utf-8")) for part in token.children or ())
    return [link for part in parts if (link := part.attrs.get("href") or part.attrs.get("src"))]


def resolves(link, page):
    url = urlsplit(link)
    target = page.parent / unquote(url.path) if url.path else page
    if url.scheme or url.netloc:
        return True
    return target.exists() and (not url.fragment or unquote(url.fragment) in anchors(target))


def test_every_link_between_pages_resolves():
    found = [(page, link) for page in files(".md") for link in links(page)]
    broken = [f"{page.relative_to(ROOT)}: {link}" for page, link in found if not resolves(link, page)]
    assert found
    assert not broken, "\n".join(broken)


def test_every_page_that_the_code_names_exists():
    named = {
        (path.relative_to(ROOT).as_posix(), link)
        for path in files(".py")
        for link in re.findall(r"\bdocs/[\w/-]+\.md(?:#[\w-]+)?", path.read_text("utf-8"))
    }
    assert named
    assert not [(path, link) for path, link in sorted(named) if not resolves(link, ROOT / "README.md")]


def test_a_missing_page_or_heading_is_noticed(tmp_path):
    (tmp_path / "b.md").write_text("# `msr solve`: the engine\n\n## Use\n\n## Use\n\n```\n# Comment\n```\n")
    good = ["b.md", "b.md#msr-solve-the-engine", "b.md#use-1", "#top", "https://example.org/x#y"]
    bad = ["c.md", "b.md#comment", "b.md#use-2", "#use"]
    page = tmp_path / "a.md"
    page.write_text("# Top\n\n| Page |\n|---|\n" + "".join(f"| [x]({link}) |\n" for link in good + bad))
    assert [link for link in links(page) if not resolves(link, page)] == bad
