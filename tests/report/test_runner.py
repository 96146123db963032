import nbformat
import pytest

from becpaper.report.runner import run_notebook


def test_a_failed_notebook_leaves_earlier_files_whole(tmp_path):
    def run(source):
        parameters = "profile = ''\noutput = ''\ncache = ''\nscheduler = ''\nshipped = ''"
        cells = [nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]})]
        cells.append(nbformat.v4.new_code_cell(source))
        book = nbformat.v4.new_notebook(cells=cells, metadata={"language_info": {"name": "python"}})
        nbformat.write(book, tmp_path / "01.ipynb")
        return run_notebook(tmp_path / "01.ipynb", tmp_path / "out", "quick", tmp_path / "w{1}", "")

    (result, readme) = run("open(output + '/result.md', 'w').write(profile)")
    with pytest.raises(RuntimeError, match=r"01\.ipynb failed with ZeroDivisionError"):
        run("open(output + '/result.md', 'w').write('half'); 1 / 0")
    assert result.read_text() == "quick"
    assert sorted((tmp_path / "out").iterdir()) == [readme, result]
    readme.write_text("# My own project")
    with pytest.raises(FileExistsError):
        run("")
