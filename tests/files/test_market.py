"""Matrix Market."""

import pytest

import becpaper as bp
from becpaper.files import text


def test_a_long_file_is_not_parsed_entry_by_entry(tmp_path, monkeypatch):
    # A Python object for each line made the time grow faster than the size.
    parsed_singly = []
    integers = text.integers

    def counting(cells, *others):
        parsed_singly.append(cells)
        return integers(cells, *others)

    monkeypatch.setattr(text, "integers", counting)
    code = bp.gallager_code(6000, 3, 6)
    bp.write_code(tmp_path / "h.mtx", code)
    assert (bp.read_code(tmp_path / "h.mtx").H != code.H).nnz == 0
    assert len(parsed_singly) < 100


def test_a_negative_number_of_entries_is_refused_at_its_line(tmp_path):
    (tmp_path / "h.mtx").write_bytes(b"%%MatrixMarket matrix coordinate integer general\n3 3 -1\n")
    with pytest.raises(bp.CodeFileError, match="line 2: the header announces -1 entries"):
        bp.read_code(tmp_path / "h.mtx")
