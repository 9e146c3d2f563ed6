"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import lookup
from lookup import coolprop
from tablegen.cli import main

ROOT = Path(__file__).parents[1]
README, TUTORIAL = ROOT / "README.md", ROOT / "docs/tutorial.md"
PAGES = [README, ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
READERS = ("fluids", "info", "query", "verify", "plot", "export", "sources")


def _blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def _commands(page):
    text = "\n".join(_blocks(page, "(?:sh|console)")).replace("\\\n", " ")
    lines = [line.removeprefix("$ ") for line in text.splitlines()]
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("tablegen ")]


def _reading_commands(page):
    return [c for c in _commands(page) if c[0] in READERS and not {"--csv", "outputs/co2-ethane.h5"} & set(c)]


def _run(page, commands):
    """The commands, then the page's Python as one session. Returns that session's names."""
    for command in commands:
        with pytest.raises(SystemExit) as stop:
            main(command)
        assert not stop.value.code, command
    names = {"__name__": "__main__"}
    for block in _blocks(page, "python"):
        exec(compile(block, str(page), "exec"), names)
    return names


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """Work in a folder that is laid out as the repository is."""
    monkeypatch.chdir(tmp_path)
    Path("outputs").mkdir()
    Path("configs").symlink_to(ROOT / "configs")
    plt.switch_backend("agg")
    yield
    plt.close("all")
    coolprop.use_models()


def test_the_tutorial_and_the_readme_run_with_their_own_builds(clone):
    """The tutorial builds the table that `make tables` gives a reader of the README."""
    names = _run(TUTORIAL, _commands(TUTORIAL))
    assert names["solution"].success and names["history"].phase[-1] == lookup.Phase.TWO_PHASE
    assert {picture.name for picture in Path().glob("*.png")} == {"isobars.png", "ph.png", "tank.png"}
    plt.close("all")

    _run(README, _commands(README))
    assert lookup.open("outputs/propane.h5").name == "propane-wide"
    (mesh,) = plt.gca().collections
    T, (low, high) = mesh.get_coordinates()[:-1, 0, 1], plt.ylim()
    colours = mesh.norm(mesh.get_array()[(low < T) & (high > T)]).compressed()
    assert np.histogram(colours, 10, (0.0, 1.0))[0].min() > 50, "the ridge must show in every colour"


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if p not in (README, TUTORIAL) and (_blocks(p, "python") or _reading_commands(p))],
    ids=lambda page: page.name,
)
def test_examples_run(page, store_path, clone):
    commands = _reading_commands(page)
    named = re.findall(r"outputs/([\w-]+)\.h5", str([_blocks(page, "python"), commands]))
    for name in set(named) & set(lookup.model_names()):
        Path(f"outputs/{name}.h5").symlink_to(store_path(name))
    _run(page, commands)


def _anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in _anchors(linked), anchor
