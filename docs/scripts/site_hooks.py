"""MkDocs hooks. The pages are written to be read in the repository, and these fit them to the site."""

import html
import re
from pathlib import Path
from typing import Any

import griffe
from latex2mathml.converter import convert
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
TOP_PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}


class LiteralExports(griffe.Extension):
    """`lookup.coolprop` adds its constants to `__all__` as it runs, which Griffe cannot follow."""

    def on_module_members(self, *, mod: griffe.Module, **_: Any) -> None:
        if mod.exports is not None:
            mod.exports = [name for name in mod.exports if isinstance(name, str)]


def _relinked(text: str, folder: Path) -> str:
    """Aim links from `folder` at the site's pages. One to any other file of the repository becomes text."""

    def link(match: re.Match[str]) -> str:
        label, target, anchor = match.groups()
        path = (folder / target).resolve()
        if path.is_relative_to(ROOT / "docs"):
            return f"[{label}]({path.relative_to(ROOT / 'docs').as_posix()}{anchor})"
        return f"[{label}]({TOP_PAGES[path.name]}{anchor})" if path.name in TOP_PAGES else label

    return re.sub(r"\[([^][]+)\]\(([\w./-]+)(#[\w-]+|)\)", link, text)


def on_files(files: Files, config: Any) -> Files:
    for source, page in TOP_PAGES.items():
        text = _relinked((ROOT / source).read_text("utf-8"), ROOT)
        files.append(File.generated(config, page, content=text))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    return _relinked(markdown, ROOT / "docs")


def _formula(match: re.Match[str]) -> str:
    latex = html.unescape(match[3]).replace("{aligned}", "{align*}")
    return convert(latex, display="block" if match[2] == "[" else "inline")


def on_page_content(page_html: str, **_: Any) -> str:
    """Turn formulas into MathML, which needs no script, and unescape the bars of code in tables."""
    formula = r'<(span|div) class="arithmatex">\\([(\[])(.*?)\\[)\]]</\1>'
    return re.sub(formula, _formula, page_html, flags=re.DOTALL).replace("\\|", "|")
