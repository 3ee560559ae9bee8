import doctest
import re
import subprocess
import sys

import nbformat
import pytest
import scdgen
from conftest import ROOT
from nbclient import NotebookClient

PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if "```python" in page.read_text()]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_runs_and_prints_what_is_shown(page, capsys):
    names, previous = {}, None
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if language == "python":
            capsys.readouterr()
            exec(compile(code, page.name, "exec"), names)  # noqa: S102
        elif (previous, language) == ("python", "text"):
            assert capsys.readouterr().out.split() == code.split()
        previous = language
    assert "scdgen" in names


def test_the_packages_own_example_is_true():
    assert tuple(doctest.testmod(scdgen)) == (0, 3)


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs/python.md").read_text()
    names = [*scdgen.__all__, *scdgen.Options.__annotations__]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", manual)] == []


def test_the_notebook_runs_and_shows_a_table_and_the_report():
    notebook = nbformat.read(ROOT / "examples/depots.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
    shown = "".join(str(output) for cell in notebook.cells for output in cell.get("outputs", []))
    assert "6,193,892" in shown and "<iframe" in shown


def test_the_stub_matches_the_library():
    ran = subprocess.run(
        [sys.executable, "-m", "mypy.stubtest", "scdgen._native"], capture_output=True, text=True, check=False
    )
    assert ran.returncode == 0, ran.stdout


def test_a_type_checker_sees_the_options():
    code = """
import scdgen
table = scdgen.solve("case", minimize="mean", time_limit=3, progress=lambda it: print(it.gap))
mean: "float | None" = table.row().mean
scdgen.solve("case", minimize="cost")
scdgen.solve("case", timelimit=3)
scdgen.stress("case", gap="small")
scdgen.stress("case", gap=0.01)
"""
    ran = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "-c", code], capture_output=True, text=True, check=False
    )
    assert re.findall(r"^<string>:(\d): error", ran.stdout, re.MULTILINE) == ["5", "6", "7"], ran.stdout
