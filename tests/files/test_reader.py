import numpy as np
import pytest
import scipy.io
from hypothesis import given
from scipy import sparse
from strategies import HAMMING, TANNER, generators, random_matrix

import becpaper as bp

H = np.array([[1, 1, 0, 1, 0], [0, 1, 1, 0, 0], [1, 0, 0, 1, 1]])
COLUMNS, ROWS = "1 3\n1 2\n2\n1 3\n3\n", "1 2 4\n2 3\n1 4 5\n"
ALIST = f"5 3\n2 3\n2 2 1 2 1\n3 2 3\n{COLUMNS}{ROWS}"
DENSE = "1 1 0 1 0\n0 1 1 0 0\n1 0 0 1 1\n"
ENTRIES = "".join(f"{i + 1} {j + 1} 1\n" for i, j in np.argwhere(H))
MARKET = f"%%MatrixMarket matrix coordinate integer general\n% note\n3 5 8\n{ENTRIES}"
DEGREES = "0 -1 2 7\n1 3 -1 0\n"
QC = bp.QCCode([[0, -1, 2, 2], [1, 3, -1, 0]], 5).H.toarray()
SAMPLES = {
    "unpadded": (ALIST, None, H),
    "padded": (
        "5 3\n2 3\n2 2 1 2 1\n3 2 3\n1 3\n1 2\n2 0\n1 3\n3 0\n1 2 4\n2 3 0\n1 4 5\n",
        None,
        H,
    ),
    "commented": (
        "#####\n#VN CN\n" + ALIST.replace("2 3\n", "2 3 # largest\n% more\n", 1),
        None,
        H,
    ),
    "transposed": (f"3 5\n3 2\n3 2 3\n2 2 1 2 1\n{ROWS}{COLUMNS}", None, H),
    "reduced": (f"5 3\n2 3\n{COLUMNS}", None, H),
    "dense": (DENSE, None, H),
    "market": (MARKET, None, H),
    "qc": (f"4 2 5\n\n{DEGREES}", None, QC),
    "degrees": (DEGREES, 5, QC),
    "dashes": (DEGREES.replace("-1", "-"), 5, QC),
    "other negatives": (DEGREES.replace("-1", "-11"), 5, QC),
}


def with_decimals(text, zero, separator=" "):
    def line(words):
        return separator.join(w + zero if w.isdigit() else w for w in words)

    return "\n".join(row if row[:1] in "%#" else line(row.split()) for row in text.split("\n"))


SAVED_AS = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "bare utf-16": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "commas": lambda text: text.replace(" ", ",").replace("\n", ",,\n").encode(),
    "semicolons": lambda text: text.replace(" ", ";").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n,,\n")).encode(),
    "title": lambda text: f"Prüfmatrix 2 für Code A\n{text}".encode("cp1252"),
    "floats": lambda text: with_decimals(text, ".0").encode(),
    "savetxt": lambda text: with_decimals(text, ".000e+00").encode(),
}


@pytest.mark.parametrize("sample", SAMPLES)
def test_every_way_of_saving_gives_the_same_matrix(read, sample):
    text, lift, expected = SAMPLES[sample]
    for name, save in SAVED_AS.items():
        assert np.array_equal(read(save(text), lift).H.toarray(), expected), name


@pytest.mark.parametrize("title", ["Code 1", "802.11n 648", "96 x 48", "H 96 48", "[96,48] code"])
def test_titles_with_numbers(read, title):
    for text, lift, expected in SAMPLES["unpadded"], SAMPLES["qc"]:
        assert np.array_equal(read(f"{title}\n{text}", lift).H.toarray(), expected)


def test_a_reduced_alist_cut_in_its_last_line(read):
    code = bp.gallager_code(96, 3, 6)
    lists = (" ".join(map(str, np.flatnonzero(column) + 1)) for column in code.H.toarray().T)
    text = "\n".join(["96 48", "3 6", *lists])
    assert read(text).fingerprint == code.fingerprint
    for cut in range(1, 8):
        with pytest.raises(bp.CodeFileError, match="line 98: truncated"):
            read(text[:-cut])


def test_a_dense_array_can_be_declared_quasi_cyclic(tmp_path):
    np.save(tmp_path / "h.npy", bp.QCCode(TANNER, 31).H.toarray())
    assert bp.read_code(tmp_path / "h.npy", 31, format="dense").degrees.tolist() == TANNER


def test_decimal_commas(read):
    assert np.array_equal(read(with_decimals(DENSE, ",0", ";")).H.toarray(), H)


@given(generators)
def test_alist_round_trip_of_any_matrix(tmp_path_factory, rng):
    path, matrix = (
        tmp_path_factory.getbasetemp() / "any.alist",
        random_matrix(rng, rng.choice([3, 12])),
    )
    bp.write_code(path, bp.Code(matrix))
    assert np.array_equal(bp.read_code(path).H.toarray(), matrix)


def test_an_unpadded_alist_with_empty_lists(read):
    code = read("4 3\n2 2\n1 0 2 0\n2 0 1\n1\n\n1 3\n\n1 3\n\n3\n")
    assert code.H.toarray().tolist() == [[1, 0, 1, 0], [0, 0, 0, 0], [0, 0, 1, 0]]


def test_puncturing_survives_a_round_trip_and_sets_the_rate(read, tmp_path):
    code = read(f"4 2 5\n\n{DEGREES}\n1 1 0 1\n")
    assert code.punctured.tolist() == [10, 11, 12, 13, 14]
    assert code.rate == code.k / 15
    bp.write_code(tmp_path / "copy.qc", code)
    assert bp.read_code(tmp_path / "copy.qc").fingerprint == code.fingerprint
    with pytest.raises(ValueError, match="punctured"):
        bp.write_code(tmp_path / "copy.alist", code)


def test_options_settle_what_content_cannot(read, tmp_path):
    assert read(ALIST, transposed=True).H.shape == (5, 3)
    assert read(f"4 2 5\n{DEGREES}", 9).degrees[0, 3] == 7
    assert read("3 2 5\n0 1 2\n0 2 4\n", 7, format="degrees").checks == 21
    bp.write_code(tmp_path / "t.alist", bp.QCCode(TANNER, 31))
    assert bp.read_code(tmp_path / "t.alist", np.int64(31)).degrees.tolist() == TANNER


@pytest.mark.parametrize(
    "save",
    [
        lambda file: np.save(file, H.astype(bool)),
        lambda file: np.savez(file, anything=H, size=5),
        lambda file: sparse.save_npz(file, sparse.csc_matrix(H)),
        lambda file: scipy.io.savemat(file, {"H_sparse": sparse.csc_matrix(H * 1.0), "n": 5}),
        lambda file: scipy.io.savemat(file, {"G": np.eye(3), "H": H}, do_compression=True),
        lambda file: scipy.io.mmwrite(file, H),
        lambda file: scipy.io.mmwrite(file, sparse.coo_matrix(H), field="pattern"),
    ],
)
def test_array_formats_are_known_by_content(tmp_path, save):
    with open(tmp_path / "no_suffix", "wb") as file:
        save(file)
    assert np.array_equal(bp.read_code(tmp_path / "no_suffix").H.toarray(), H)


def huge_npy(file):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**12)}
    np.lib.format.write_array_header_1_0(file, header)


@pytest.mark.parametrize(
    ("save", "message"),
    [
        (lambda file: np.save(file, np.array([[print]])), "pickled"),
        (lambda file: np.savez(file, H=np.array([[print]])), "pickled"),
        (lambda file: np.savez(file, A=H, B=H), r"variable .*\['A', 'B'\]"),
        (lambda file: np.save(file, 3 * H), "must be binary.*non-binary"),
        (lambda file: sparse.save_npz(file, sparse.coo_array((3, 10**12))), "exceeds the limit"),
        (huge_npy, "exceeds the limit"),
        (lambda file: file.write(b"PK\x03\x04 broken"), "cannot be read as .npz"),
    ],
)
def test_bad_array_files(tmp_path, save, message):
    with open(tmp_path / "bad", "wb") as file:
        save(file)
    with pytest.raises(bp.CodeFileError, match=message):
        bp.read_code(tmp_path / "bad")


@pytest.mark.parametrize(
    ("text", "lift", "message"),
    [
        (ALIST.removesuffix("1 4 5\n"), None, "line 11: truncated"),
        (ALIST.replace("1 4 5", "1 3 5"), None, "line 12: the row and column lists disagree"),
        (ALIST.replace("1 4 5", "1 4 6"), None, "line 12: index 6 is out of range"),
        (ALIST.replace("1 4 5", "1 4 4"), None, "line 12: an index appears twice"),
        (ALIST + "1 2\n", None, "line 13: more than"),
        (ALIST.replace("5 3", "5 3 64", 1), None, r"line 1: a non-binary code, over GF\(64\)"),
        (f"{10**12} 3\n2 3\n1 2\n", None, "line 1: .* exceeds the limit"),
        (f"4 2 {10**12}\n{DEGREES}", None, "line 1: .* exceeds the limit"),
        (MARKET.replace("3 5 8", f"3 {10**12} 8"), None, "line 3: .* exceeds the limit"),
        (MARKET.replace("3 5 1", "3 5 2"), None, "line 11: .* non-binary"),
        (MARKET.replace("3 5 1", "4 5 1"), None, "line 11: .* out of range"),
        (DEGREES, None, "line 1: .* needs its lift"),
        (f"4 3 5\n{DEGREES}", None, "line 3: truncated"),
        (f"4 1 5\n{DEGREES}", None, "line 3: .* puncturing"),
        ("0,,2,7\n1,3,,0\n", 5, "line 1: a cell is empty"),
        ("0,2,7,\n,1,3,0\n", 5, "line 2: a cell is empty"),
        ("3 2 5\n0 1 2\n0 2 4\n", 5, "line 1: a .qc header or a row of degrees"),
        ("l" + DENSE[1:], None, "line 1: 'l' is not a number"),
        (DENSE.replace("0 1 1 0 0", "0 1 1 0"), None, "line 2: the row has 4 entries"),
        (DENSE.replace("0 1 1 0 0", "0 1 0.5 0 0"), None, "line 2: 0.5 is not a whole number"),
        (ALIST, 2, "lift=2 does not fit"),
        ("#DIV/0!,1,0,1\n0,1,1,0\n", None, "line 1: '#DIV/0!' is not a number"),
        ("#####,1,0,1\n0,1,1,0\n", None, "line 1: '#####' is not a number"),
        ("about " + DENSE, None, "line 1: 'about' is not a number"),
        ("1 1 0 1; 0 1 1 0", None, "line 1: .* is not a number"),
        ("0,NaN,NaN,3\n" + DEGREES, 5, "line 1: 'NaN' is not a number"),
        ("x x 1 x\n" + DEGREES, 5, "line 1: 'x' is not a number"),
        ("0,1,2,3\n" + DEGREES, 5, "line 1: column labels or shifts"),
        ("0 1 1 0\n1 0 0 1\n", 2, "H itself or a degree matrix"),
        ("5 3\n2 3\n0 2\n0 1\n1\n0 2\n2\n", None, "line 3: index 0 is out of range"),
        ("", None, "holds no matrix"),
    ],
)
def test_faults_give_the_file_the_line_and_the_cause(read, text, lift, message):
    with pytest.raises(bp.CodeFileError, match=rf"code\.txt.*{message}"):
        read(text, lift)


@pytest.mark.parametrize("padded", [False, True])
def test_no_truncation_of_an_alist_gives_another_matrix(read, tmp_path, padded):
    bp.write_code(tmp_path / "h.alist", bp.Code(HAMMING))
    text = (tmp_path / "h.alist").read_text() if padded else ALIST
    for length in range(4, len(text) - 2):
        with pytest.raises(bp.CodeFileError):
            read(text[:length])
