"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

import lookup
from tablegen.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
READERS = ("info", "query", "verify", "plot", "export", "sources")


def _blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def _commands(page):
    text = "\n".join(_blocks(page, "(?:sh|console)")).replace("\\\n", " ")
    lines = [line.removeprefix("$ ") for line in text.splitlines()]
    words = [shlex.split(line, comments=True) for line in lines if line.startswith("tablegen ")]
    return [w[1:] for w in words if w[1] in READERS and not {"--csv", "outputs/co2-ethane.h5"} & set(w)]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if _blocks(p, "python") or _commands(p)], ids=lambda p: p.name
)
def test_examples_run(page, store_path, tmp_path, monkeypatch):
    code, commands = _blocks(page, "python"), _commands(page)
    monkeypatch.chdir(tmp_path)
    Path("outputs").mkdir()
    Path("configs").symlink_to(ROOT / "configs")
    for name in set(re.findall(r"outputs/([\w-]+)\.h5", str([code, commands]))) & set(lookup.model_names()):
        Path(f"outputs/{name}.h5").symlink_to(store_path(name))
    namespace = {"__name__": "__main__"}
    for block in code:
        exec(compile(block, str(page), "exec"), namespace)
    for command in commands:
        try:
            main(command)
        except SystemExit as stop:
            assert not stop.code, command


def _anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in _anchors(linked), anchor
