import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path

import pytest

import ruc
from candidate_screening import RANKINGS
from ruc.cli import main
from ruc.cli.arguments import Source
from ruc.switching.hour.methods import SEARCHES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    """Commands, Python, and the output that the page quotes. A block marked ``no-run`` does not match."""
    return re.findall(r"^```(sh|python|text)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def run_command(line):
    """ruc runs in this process, since a new one would spend most of its time on imports."""
    if not line.startswith("ruc "):
        subprocess.run(["bash", "-c", line], check=True)
        return
    with pytest.raises(SystemExit) as leaving:
        main(shlex.split(line, comments=True)[1:])
    assert not leaving.value.code, line


def is_quoted_from(quote, output):
    """Spacing does not count, and ``...`` stands for any text."""
    pattern = ".*".join(re.escape(" ".join(part.split())) for part in quote.split("..."))
    return re.search(pattern, " ".join(output.split())) is not None


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="the commands are for a POSIX shell")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_the_blocks_of_a_page_run_in_order_and_print_what_it_quotes(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "page"}
    for kind, code in blocks(page):
        if kind == "text":
            output = capsys.readouterr().out
            assert [line for line in code.splitlines() if not is_quoted_from(line, output)] == [], output
        elif kind == "python":
            exec(code, names)
        else:
            for line in filter(None, code.splitlines()):
                run_command(line)


def test_the_installed_command_starts():
    command = shutil.which("ruc", path=sysconfig.get_path("scripts"))
    done = subprocess.run([command, "--version"], capture_output=True, text=True, check=True)
    assert done.stdout == f"ruc {version('ruc')}\n"


def test_the_readme_links_to_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [name_of(page) for page in PAGES[1:] if f"]({name_of(page)})" not in readme] == []


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_table_of_options_has_each_one_with_its_default_and_its_help():
    page = (ROOT / "docs" / "reference" / "commands.md").read_text(encoding="utf-8")
    rows = {
        name: (default, meaning)
        for name, default, meaning in re.findall(r"\| `--(\S+)` \| (.*?) ?\| (.*) \|", page)
    }
    expected = {}
    for option in (*fields(Source)[1:], *fields(ruc.Options)):
        default = option.default
        shown = (
            ""
            if default in (None, ()) or default is False
            else default
            if isinstance(default, str)
            else f"{default:g}"
        )
        expected[option.name.replace("_", "-")] = (shown, option.metadata["help"])
    assert rows == expected


def test_every_public_name_exists_and_is_in_the_api_page():
    page = (ROOT / "docs" / "reference" / "python.md").read_text(encoding="utf-8")
    assert [name for name in ruc.__all__ if not (getattr(ruc, name) and re.search(rf"`{name}\b", page))] == []


def test_the_architecture_leads_to_each_definition_in_one_step():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    found = set()
    for names, file in re.findall(r"\| (`[^|]*) in \[[^]]*\]\(([^)]*)\) \|", page):
        source = (ROOT / "docs" / file).read_text(encoding="utf-8")
        for name in re.findall(r"`(\w+)`", names):
            assert re.search(rf"^ *(def|class) {name}\b", source, re.M), (name, file)
            found.add(name)
    assert {"build_model", "commit", "dispatch", "build_switching_mip", *RANKINGS, *SEARCHES} - found == {
        "none"
    }
