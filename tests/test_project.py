"""The files around the package: environments, docs, notebooks and the Makefile."""

import base64
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import becpaper as bp
from becpaper.cli import main
from becpaper.report.session import DIGEST

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def requirements(*extras):
    lists = [PROJECT["dependencies"], *(PROJECT["optional-dependencies"][e] for e in extras)]
    return {line for lines in lists for line in lines if not line.startswith("becpaper")}


def test_the_conda_environment_matches_pyproject():
    *packages, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    python = f"python{PROJECT['requires-python']}"
    editable, *from_pypi = pip["pip"]
    wanted = requirements("notebooks", "lab", "dask", "dev") | {python, "pip"}
    assert {*packages, *from_pypi} == wanted and editable == "-e ."


def test_the_lock_file_pins_every_requirement():
    lines = (line.split("==") for line in (ROOT / "requirements.lock").read_text().split())
    pins = {canonicalize_name(name): version for name, version in lines}
    for requirement in map(Requirement, requirements(*PROJECT["optional-dependencies"])):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_the_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bp.write_code("my_code.alist", bp.ru_code(96, 3, 6))
    text, names = page.read_text("utf-8"), {}
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(block, names)
        for line in block.splitlines() if language == "sh" else ():
            program, *words = shlex.split(line, comments=True)
            if program == "becpaper" and words[0] != "figures":
                assert main(words) == 0, line
            elif program == "make":
                assert f"\n{words[0]}:" in (ROOT / "Makefile").read_text(), line
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_nbval_has_something_to_compare(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert "parameters" in cells[0].metadata.tags
    assert all(cell.execution_count for cell in cells)
    outputs = [output for cell in cells for output in cell.outputs]
    texts = [o.get("text") or o.data.get(DIGEST) or o.data.get("text/plain", "") for o in outputs]
    assert any(re.search(r"\d", text) for text in texts if not text.startswith("<Figure"))
    assert not any(output.get("name") == "stderr" for output in outputs)
    assert path.name in (ROOT / "notebooks/00_overview.ipynb").read_text() or path.stem[:2] == "00"


def test_the_notebooks_show_what_make_figures_writes():
    books = [nbformat.read(path, 4) for path in ROOT.glob("notebooks/*.ipynb")]
    shown = [o.get("data", {}) for b in books for c in b.cells for o in c.get("outputs", [])]
    pictures = {base64.b64decode(data["image/png"]) for data in shown if "image/png" in data}
    texts = "\n".join(data.get("text/markdown", "") for data in shown)
    assert [p.name for p in ROOT.glob("figures/*.png") if p.read_bytes() not in pictures] == []
    for page in set(ROOT.glob("figures/*.md")) - {ROOT / "figures/README.md"}:
        rows = [row for row in page.read_text("utf-8").splitlines() if row.startswith("|")]
        assert rows and [row for row in rows if row not in texts] == [], page.name


def test_make_recovers_from_a_failed_set_up_and_from_pins_without_wheels(tmp_path):
    """A script plays Python: its first `venv` fails half way, and its pip has no pinned wheel."""
    for name in "Makefile", "pyproject.toml", "requirements.lock":
        shutil.copy(ROOT / name, tmp_path)
    (python := tmp_path / "python").write_text(
        """#!/bin/sh
        case "$*" in
          *venv*) mkdir -p .venv/bin; touch .venv/pyvenv.cfg; cp python .venv/bin
                  test -f tried || { touch tried; exit 1; }; touch .venv/pip ;;
          *requirements.lock*) exit 1 ;;
          *pip*) test -f .venv/pip ;;
        esac"""
    )
    python.chmod(0o755)
    command = ["make", ".venv/dev.installed", f"PYTHON={python}"]
    options = {"cwd": tmp_path, "env": os.environ | {"MAKEFLAGS": "", "CONDA_PREFIX": ""}}
    assert subprocess.run(command, capture_output=True, **options).returncode != 0
    assert b"\nThe pinned versions cannot" in subprocess.check_output(command, **options)
    assert (tmp_path / ".venv/dev.installed").exists()


def test_make_rebuilds_exactly_what_is_out_of_date(tmp_path):
    for name in "becpaper", "notebooks":
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "Makefile", "requirements.lock":
        shutil.copy(ROOT / name, tmp_path)
    notebook, table = tmp_path / "notebooks/09_thresholds.ipynb", tmp_path / "figures/table3.md"
    variables = [f"BIN={Path(sys.executable).parent}", "extra=", "PROFILE=standard"]
    command = ["make", "figures", "NOTEBOOKS=notebooks/09_thresholds.ipynb", *variables]

    def rebuilds():
        environment = os.environ | {"MAKEFLAGS": ""}
        return "09_thresholds.ipynb" in subprocess.check_output(
            command, cwd=tmp_path, env=environment, text=True
        )

    assert rebuilds() and not rebuilds()
    for change in (tmp_path / "becpaper/thresholds.py").touch, table.unlink:
        change()
        assert rebuilds() and not rebuilds()
    before = table.read_bytes()
    notebook.write_text(notebook.read_text().replace("ML thresholds of regular", "Changed"))
    book = nbformat.read(notebook, 4)
    book.cells.append(nbformat.v4.new_code_cell("1 / 0"))
    nbformat.write(book, notebook)
    with pytest.raises(subprocess.CalledProcessError):
        rebuilds()
    assert table.read_bytes() == before
