import nbformat
import pytest

from becpaper.report.build import Build
from becpaper.report.contents import facts, notebooks

PARAMETERS = "profile = ''\noutput = ''\ncache = ''\nscheduler = ''\nshipped = ''"
SOURCE = """
from pathlib import Path
from becpaper.report.cache import ResultCache
ResultCache('', None).get('a long sum', [], lambda: 1)
Path(output, 'same.txt').write_text('same')
Path(output, 'own.txt').write_text(profile)
"""


def test_a_build_says_what_it_does_skips_what_is_done_and_drops_copies(tmp_path, capfd):
    cells = [nbformat.v4.new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]})]
    cells.append(nbformat.v4.new_code_cell(SOURCE))
    book = nbformat.v4.new_notebook(cells=cells, metadata={"language_info": {"name": "python"}})
    nbformat.write(book, path := tmp_path / "01_sums.ipynb")
    (tmp_path / "same.txt").write_text("same")
    out = tmp_path / "out"
    build = Build(out, "deep", tmp_path / "work", stamps=tmp_path / "stamps", beside=tmp_path)

    assert build.run([path]) == [out / "own.txt", out / "README.md"]
    assert not (out / "same.txt").exists()
    for said in capfd.readouterr().err, (tmp_path / "work/figures.log").read_text():
        assert "[1/1] 01_sums: computing a long sum; about " in said
        assert "\r" not in said and "\x1b" not in said
    assert build.run([path]) == []
    (out / "own.txt").unlink()
    assert build.run([path])


def test_the_released_names_still_choose_their_notebooks():
    chosen = notebooks(["05_qc_codes", "00_primer", "14_claims"])
    assert [path.stem for path in chosen] == ["07_qc_codes", "01_primer", "16_claims"]
    with pytest.raises(ValueError, match="no notebook is called '05_codes'"):
        notebooks(["05_codes"])


def test_the_paper_needs_just_the_notebooks_that_write_its_figures_and_tables():
    for path in notebooks():
        cells = nbformat.read(path, 4).cells
        code = "".join(cell.source for cell in cells if cell.cell_type == "code")
        assert facts(path).in_paper == ('figure("fig' in code or 'table("table' in code), path.name
