"""What differs elsewhere: consoles, read-only folders, processors, and very long codes."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from strategies import HAMMING

import becpaper as bp
from becpaper.cli import main
from becpaper.simulation import store

PACKAGE = Path(bp.__file__).parent


def python(*arguments, cwd=None, **environment):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=cwd, env=os.environ | environment, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout.decode(errors="replace")


def test_the_command_starts_without_the_heavy_libraries():
    loaded = python("-c", "import sys, becpaper, becpaper.cli; print(*sys.modules)").split()
    assert not {"numpy", "numba", "scipy", "matplotlib"} & set(loaded)
    assert python("-m", "becpaper", "--version").split() == ["becpaper", bp.__version__]
    loaded = python("-c", "import sys, becpaper as bp; bp.simulate; print(*sys.modules)").split()
    assert not {"matplotlib", "papermill", "ipywidgets", "distributed", "IPython"} & set(loaded)


def test_compiling_is_announced_once_and_leaves_the_garbage_collector_as_it_was(tmp_path):
    script = """
import gc, io, sys
import becpaper as bp
sys.stderr = io.StringIO()
sys.stderr.isatty = lambda: True
code = bp.paper_code("irregular")
code.quick_k
print(gc.isenabled())
gc.disable()
bp.decode_bp(code, [-1] + [0] * (code.n - 1))
print(gc.isenabled(), sys.stderr.getvalue().count("compiling kernels"))
"""
    assert python("-c", script, NUMBA_CACHE_DIR=str(tmp_path)).split() == ["True", "False", "1"]


def test_a_console_that_cannot_print_the_name_loses_nothing(tmp_path):
    bp.write_code(tmp_path / "код.alist", bp.Code(HAMMING))
    line = "-m becpaper simulate код.alist --eps 0.3 --frames 99 --out r.csv"
    python(*line.split(), cwd=tmp_path, PYTHONIOENCODING="cp1252")
    assert list(bp.read_csv(tmp_path / "r.csv")) == ["код.alist, BP", "код.alist, ML"]


@pytest.mark.skipif(os.name != "posix", reason="Windows reports a closed pipe in another way")
def test_a_closed_pipe_is_no_error_and_the_files_are_still_written(tmp_path):
    line = "-m becpaper simulate dh --eps 0.3 --frames 9 --out r.csv"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, *line.split()], cwd=tmp_path, **pipes) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert len(bp.read_csv(tmp_path / "r.csv")) == 2


def test_a_path_that_cannot_be_written_is_found_before_the_work(tmp_path, monkeypatch, capsys):
    monkeypatch.delattr(bp.Simulator, "run")
    (tmp_path / "file").touch()
    assert main(["simulate", "dh", "--out", str(tmp_path / "file/r.csv")]) == 1
    assert "file" in capsys.readouterr().err


def test_a_store_in_the_home_folder_and_a_locked_one(tmp_path, monkeypatch):
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(store, "_PATIENCE", 0.1)
    bp.simulate(bp.Code(HAMMING), "bp", 0.3, frames=9, store="~/counts")
    with closing(sqlite3.connect(tmp_path / "counts")) as other:
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(OSError, match="Another program holds it"):
            bp.simulate(bp.Code(HAMMING), "bp", 0.4, frames=9, store="~/counts")


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg")
def test_a_plot_can_be_shown_and_saves_the_same_svg_twice(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    result = bp.simulate(bp.Code(HAMMING), "bp", [0.2, 0.3], frames=99)
    for name in "a.svg", "b.svg":
        bp.plot(result).save(tmp_path / name)
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()
    bp.plot(result).show()


def test_an_install_that_cannot_be_written_to_never_runs_a_stale_kernel(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "becpaper", ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the folder's place stops even root from writing there.
    (blocked := tmp_path / "becpaper/kernels/__pycache__").touch()
    script = (
        "import numpy as np; from becpaper.kernels.draws import draw_erasures as draw;"
        "print(draw._cache.__dict__.get('_cache_path'))"
    )

    def folder(home):
        return python("-c", script, cwd=tmp_path, PYTHONPATH="", XDG_CACHE_HOME=str(home)).strip()

    before = folder(tmp_path / "home")
    with (tmp_path / "becpaper/kernels/lanes.py").open("a") as lanes:
        lanes.write("# edited\n")
    assert before.startswith(str(tmp_path / "home")) and folder(tmp_path / "home") != before
    assert folder(blocked) == "None"


def test_a_processor_without_vector_extensions_gives_the_same_counts(tmp_path):
    script = (
        "import becpaper as bp; code = bp.paper_code('dh', 100);"
        "print([bp.simulate(code, d, e, frames=600) for d, e in [('bp', 0.38), ('swml', 0.47)]])"
    )
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    assert python("-c", script, **generic) == python("-c", script)


def test_a_million_bits_are_described_without_their_rank(tmp_path, capsys):
    code = bp.gallager_code(10**6 - 4, 3, 6)
    assert "k>=499998" in repr(code)
    legend = bp.plot(bp.simulate(code, "bp", 0.43, frames=2), code=code).axes[0].get_legend()
    assert any("design" in text.get_text() for text in legend.get_texts())
    bp.write_code(tmp_path / "long.npz", code)
    assert main(["info", str(tmp_path / "long.npz"), "--json"]) == 0
    output, errors = capsys.readouterr()
    assert json.loads(output)["k"] is None and "only bounded" in errors
