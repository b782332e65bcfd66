"""The manual builds as a site without a warning, which also runs the notebooks."""

import subprocess
import sys
from functools import cache
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

from misobeam import core
from support import ROOT


class Page(HTMLParser):
    """A page's ids, the places that it links to, and the files that it loads."""

    def __init__(self, path):
        super().__init__()
        self.ids, self.links, self.loads, self.text = {""}, [], [], path.read_text(encoding="utf-8")
        self.feed(self.text)

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        self.ids.add(found.get("id"))
        if address := found.get("href") or found.get("src"):
            (self.links if tag == "a" else self.loads).append(address)


def test_the_site(tmp_path):
    site, page_at = tmp_path / "site", cache(Page)
    command = [sys.executable, "-m", "sphinx", "-q", "-W", "-c", "docs/site", ".", str(site)]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr[-5000:]

    for path in site.rglob("*.html"):
        page = page_at(path)
        assert [address for address in page.loads if urlsplit(address).netloc] == [], path
        for url in map(urlsplit, page.links + page.loads):
            if not url.scheme:
                target = (path.parent / unquote(url.path)).resolve() if url.path else path
                assert target.exists(), (path, url)
                assert not url.fragment or unquote(url.fragment) in page_at(target).ids, (path, url)

    assert {f"misobeam.{name}" for name in core.__all__} <= page_at(
        site / "docs/reference.html"
    ).ids
    assert "usage: misobeam beamform" in page_at(site / "docs/command-line.html").text
    for notebook in ROOT.glob("notebooks/*.ipynb"):
        assert "output text_html" in page_at(site / "notebooks" / f"{notebook.stem}.html").text
