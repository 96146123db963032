"""The forms in which other tools save a matrix, and what `convert` writes."""

import gzip
import json
import subprocess
import sys

import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from strategies import HAMMING, generators, random_matrix, random_qc

import becpaper as bp
from becpaper.cli import main
from becpaper.files.errors import LineError
from becpaper.files.scanner import numeric_lines

H = np.array(HAMMING)
G = bp.Code(H).generator_matrix()


def rows(matrix, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in matrix)


def octave(name, matrix):
    sizes = "# rows: {}\n# columns: {}\n".format(*matrix.shape)
    return f"# name: {name}\n# type: matrix\n{sizes}{rows(matrix)}\n\n"


ONES = [np.flatnonzero(row) + 1 for row in H]
PCHK = [0x5080, 3, 7, *(n for row, ones in enumerate(ONES, 1) for n in (-row, *ones)), 0]
HAMMING_FORMS = {
    "two Octave variables": octave("G", G) + octave("H", H),
    "Octave's sparse text": "# name: H\n# type: sparse matrix\n# nnz: 12\n# rows: 3\n# columns: 7\n"
    + "".join(f"{i + 1} {j + 1} 1\n" for j, i in np.argwhere(H.T)),
    "rows of bits": rows(H, ""),
    "printed by NumPy": str(H),
    "NumPy's repr": repr(H.astype(float)),
    "a list": str(HAMMING),
    "pasted MATLAB": "H = [" + rows(H).replace("\n", ";\n") + "];",
    "a C array": "int H[3][7] = " + str(HAMMING).replace("[", "{").replace("]", "}") + ";",
    "JSON": json.dumps({"n": 7, "H": HAMMING, "name": "x"}),
    "a script": f"import numpy as np\nH = np.array({HAMMING}, dtype=np.uint8)\nprint(H.shape)\n",
    "a block comment": "H = [" + rows(H) + "];\n%{\nH = [1 1; 0 1];\n%}\n",
    "brackets in a title": "H[3][7], a [7,4] code\n" + rows(H),
    "a size line": "3 7\n" + rows(H),
    "PEG": "7\n3\n5\n" + rows([*ones, 0] for ones in ONES),
    "Neal's pchk": np.array(PCHK, "<i4").tobytes(),
    "transposed": rows(H.T),
}
SHIFTS = "8 52 -1 93 0 -1\n77 -1 30 0 0 0\n-1 41 66 93 -1 0\n"


TABLE_3GPP = "Row index;Column index;Set index\n;;0;1;2;3;4;5;6;7\n" + "".join(
    f"{'' if column else row};{column};" + rows([np.arange(8) * 9 + row + 5 * column], ";")
    for row in range(3)
    for column in (0, 1, 2 + row, 5)
)


@pytest.mark.parametrize("form", HAMMING_FORMS)
def test_each_form_gives_the_hamming_code_also_when_zipped(read, form):
    content = HAMMING_FORMS[form]
    content = content if isinstance(content, bytes) else content.encode()
    for saved in content, gzip.compress(content):
        assert read(saved).H.toarray().tolist() == HAMMING


def test_a_guess_is_shown(read):
    assert "transposed" in read(HAMMING_FORMS["transposed"]).notes[0]
    assert "took the variable H of G, H" in read(HAMMING_FORMS["two Octave variables"]).notes[0]
    assert read(HAMMING_FORMS["two Octave variables"], variable="G").k == 3
    assert read(rows(H)).notes == ()


def test_a_generator_matrix(read):
    code = read(rows(G), generator=True)
    assert code.k == 4 and not (code.H @ G.T % 2).any()
    assert read(HAMMING_FORMS["two Octave variables"], generator=True).k == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("P = [1 1 0 1; 1 0 1 1]; H = [P eye(2)];", "P is used further"),
        ("H = np.hstack([np.array([[1, 1], [0, 1]]), np.eye(2)])", "calculation"),
        ("B = [0 5 3; 1 2 4]';", "calculation"),
        ("B = [1 5 3; 1 2 4] - 1;", "calculation"),
        ("H = sparse([1 1 2], [1 2 3], 1);", "calculation"),
        ("H = [1 1 0; 0 1 1];\nH = [H; 1 0 1];", "more than once"),
        ("case 1\nB = [0 1 2; 3 4 5];\ncase 2\nB = [0 2 2; 3 4 6];", "more than once"),
        ("B = {[0 5] 2 1; 6 [0 3] 0};", "brackets within a row"),
        ("1 2 3 4\n0 -1 2 5\n1 3 -1 0\n", "column labels"),
        ("1 0 5 3 2\n2 1 1 0 3\n3 4 0 2 2\n4 6 1 0 5\n", "row labels"),
        (rows([i // 3, i % 5, 4] for i in range(9)), "list of rows, columns and shifts"),
    ],
)
def test_what_cannot_be_taken_as_it_stands_is_refused(read, text, message):
    with pytest.raises(bp.CodeFileError, match=message):
        read(text, 7)


def test_tables_of_shifts_with_something_around_them(read):
    table = "0 1 2 4\n0 3 5 6\n"
    for header in "Array code [28,15]\n", "Table [1]\n", "2 4 7\n":
        assert read(header + table, 7).degrees.tolist() == [[0, 1, 2, 4], [0, 3, 5, 6]]
    assert "line 3 were read as one matrix" in read(f"{table}# rate 3/4\n{table}", 7).notes[0]


def test_other_layouts_of_the_3gpp_table(read, tmp_path):
    table = np.array(
        [[r, c, *range(r + 5 * c, 99, 9)][:10] for r in range(3) for c in (0, 1, 2 + r, 5)]
    )
    expected, from_1 = read(TABLE_3GPP, 24).fingerprint, table + np.r_[1, 1, [0] * 8]
    np.save(tmp_path / "t.npy", table.astype(float))
    assert bp.read_code(tmp_path / "t.npy", 24).fingerprint == expected
    header = "i,j,0,1,2,3,4,5,6,7\n"
    for text in f"BG = [{rows(table)}];", header + rows(table, ","), rows(from_1[::-1]):
        for format in None, "3gpp":
            assert read(text, 24, format=format).fingerprint == expected


def test_peg_rows_without_padding(read):
    assert read("5\n2\n3\n1 2\n3 4 5\n").H.toarray().tolist() == [[1, 1, 0, 0, 0], [0, 0, 1, 1, 1]]


@pytest.mark.parametrize("compressed", [False, True])
def test_matlab_files(tmp_path, compressed):
    path = tmp_path / "code.mat"
    for content in {"code": {"H": H, "n": 7, "name": "x"}}, {"title": "words", "H": H * 1.0}:
        scipy.io.savemat(path, content, do_compression=compressed)
        assert bp.read_code(path).H.toarray().tolist() == HAMMING
    scipy.io.savemat(path, {"shifts": np.ones((3, 6, 2))}, do_compression=compressed)
    with pytest.raises(bp.CodeFileError, match="3-D array"):
        bp.read_code(path)


@pytest.mark.parametrize("kind", [">i4", ">f8", "<f2"])
def test_numbers_that_scipy_refuses(tmp_path, kind):
    np.save(tmp_path / "h.npy", H.astype(kind))
    assert bp.read_code(tmp_path / "h.npy").H.toarray().tolist() == HAMMING


def test_sums_of_circulants(read):
    code = read("4 2 7\n0&3 1 2 -1\n5 2&6 -1 0\n")
    assert (code.n, code.checks, code.k, code.H.nnz) == (28, 14, 14, 56)
    assert np.flatnonzero(code.H.toarray()[1]).tolist() == [1, 4, 9, 17]


def test_bits_with_a_lift_are_h_if_they_have_such_circulants(read):
    code = bp.QCCode([[(0, 2), 1, -1, 0], [3, -1, (1, 4), 0]], 5)
    found = read(rows(code.H.toarray()), 5)
    assert found.fingerprint == code.fingerprint and "H itself" in found.notes[0]


def test_both_rules_for_scaling_shifts(read):
    reduced, scaled = (read(f"6 3 96\n{SHIFTS}", 24, scale=rule) for rule in (None, "floor"))
    assert reduced.degrees[0].tolist() == [8, 4, -1, 21, 0, -1] and "mod 24" in reduced.notes[0]
    assert scaled.degrees[0].tolist() == [2, 13, -1, 23, 0, -1]


def test_a_protograph_is_not_taken_for_shifts(read):
    ar4ja = "0 0 1 0 2\n1 1 0 1 3\n1 2 0 2 1\n"
    with pytest.raises(bp.CodeFileError, match="--format protograph") as error:
        read(ar4ja)
    assert "--lift" not in str(error.value)
    for punctured, threshold in ([], 0.5275), ([4], 0.4387):
        code = read(ar4ja, format="protograph", punctured=punctured)
        assert bp.thresholds.code_threshold(code) == pytest.approx(threshold, abs=1e-4)


@pytest.mark.parametrize(("lift", "chosen"), [(16, 0), (384, 1), (5, 2), (208, 6), (240, 7)])
def test_the_lift_picks_a_set_of_the_3gpp_table(read, lift, chosen):
    code = read(TABLE_3GPP, lift)
    assert code.degrees[1].tolist() == [
        (9 * chosen + 1 + 5 * column) % lift if column in (0, 1, 3, 5) else -1
        for column in range(6)
    ]
    assert code.punctured.tolist() == list(range(2 * lift))
    with pytest.raises(bp.CodeFileError, match="one of its lifts"):
        read(TABLE_3GPP, 17)


def test_no_window_fits_a_code_whose_shifts_fill_the_lift(read):
    with pytest.raises(ValueError, match="no window fits; the least lift is 13"):
        bp.simulate(read("6 3 7\n0 3 6 1 0 -1\n5 -1 2 0 0 0\n-1 4 1 1 -1 0\n"), "swml")


@given(generators)
def test_round_trips(tmp_path_factory, rng):
    suffix = rng.choice(["alist", "qc", "mtx", "npz", "mat"])
    code = random_qc(rng) if suffix == "qc" else bp.Code(random_matrix(rng, 12))
    if suffix in ("npz", "mat") and code.n > 2:
        code = code.sent_as(*rng.permutation(code.n)[:2, None])
    elif suffix == "qc":
        code = code.sent_as(np.arange(code.lift * rng.integers(2)))
    path = tmp_path_factory.getbasetemp() / f"trip.{suffix}"
    assert bp.write_code(path, code) == []
    assert bp.read_code(path).fingerprint == code.fingerprint


def test_convert_says_what_a_format_cannot_hold(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    unsent = "--puncture 0:2,5 --shorten 9"
    assert main(f"convert dh a.alist {unsent}".split()) == 0
    assert unsent in capsys.readouterr().err
    assert main(f"convert a.alist b.npz {unsent}".split()) == 0
    assert main(["convert", "a.alist", "c.qc"]) == main(["info", "b.npz", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["sent"] == 4796
    assert np.array_equal(bp.read_code("c.qc").degrees, bp.paper_code("dh").degrees)


def mutated(rng, content):
    content = bytearray(content)
    for _ in range(rng.integers(1, 4)):
        at, length = rng.integers(len(content) + 1), rng.choice([0, 1, 1, 4, 30])
        pieces = b"", b"-", b"\n", b" 0 ", b"9" * 25, b"1e9", b"&", b"[", b"]", b";", b"#", b"nan"
        junk = rng.bytes(length), bytes(content[:length]), *pieces
        content[at : at + length] = junk[rng.integers(len(junk))]
    return bytes(content)


@pytest.mark.parametrize("seed", range(2))
def test_a_damaged_file_gives_a_code_or_a_clear_error(read, tmp_path, seed):
    rng, samples = np.random.default_rng(seed), [*HAMMING_FORMS.values(), TABLE_3GPP, SHIFTS]
    for suffix in "alist", "qc", "mtx", "npz":
        bp.write_code(tmp_path / f"own.{suffix}", bp.QCCode([[0, (1, 2), 3], [2, -1, 0]], 4))
        samples.append((tmp_path / f"own.{suffix}").read_bytes())
    samples = [each if isinstance(each, bytes) else each.encode() for each in samples]
    outcomes = set()
    for sample in [*samples, gzip.compress(samples[0], mtime=0)] * 60:
        try:
            outcomes.add(read(mutated(rng, sample), rng.choice([None, None, 4])).n > 0)
        except bp.CodeFileError as error:
            outcomes.add(False)
            assert "\n" not in str(error) and len(str(error)) < 600
    assert outcomes == {False, True}


CAPPED = """
import resource, sys
import becpaper as bp
bp.read_code
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
for path in sys.argv[1:]:
    try:
        bp.read_code(path)
    except bp.CodeFileError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_input_past_a_limit_is_refused_before_it_is_allocated(tmp_path):
    market = "%%MatrixMarket matrix coordinate pattern general\n9 9 9000000000\n"
    texts = {
        "a.alist": "50000000 3\n2 3\n1 2\n",
        "b.qc": "2 1 900000000\n0 1\n",
        "c.mtx": market + "1 1\n" * 10**6,
        "d.dat": "70000000\n1\n3\n1 2 3\n",
        "e.txt": "# name: H\n# type: sparse matrix\n# nnz: 1\n# rows: 3\n# columns: 70000000",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text + "\n")
        (tmp_path / f"{name}.gz").write_bytes(gzip.compress(f"{text}\n".encode()))
    (tmp_path / "f.pchk").write_bytes(np.array([0x5080, 3, 2 * 10**9, 0], "<i4").tobytes())
    ones = np.broadcast_to(np.uint8(1), (10**4, 2 * 10**4))
    np.savez_compressed(tmp_path / "g.npz", H=ones)
    scipy.io.savemat(tmp_path / "h.mat", {"H": sparse.csc_array((2 * 10**7, 2))})
    paths = sorted(tmp_path.iterdir())
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    assert done.stderr == "" and len(done.stdout.splitlines()) == len(paths)
    assert [line for line in done.stdout.splitlines() if "exceeds the limit" not in line] == []


CELLS = st.sampled_from(["0", "1", "007", "999999999", str(2**61), "", " ", "-1", "# 5"])


@given(st.lists(st.lists(CELLS, max_size=4), max_size=12), st.integers(0, 30), st.booleans())
def test_blocks_read_at_once_are_as_if_read_line_by_line(table, block, final_newline):
    content = "1 0 1\n" * 29 + rows(table)[: None if final_newline else -1]
    expected = [
        (number, [int(cell) for cell in cells])
        for number, line in enumerate(content.split("\n"), 1)
        if (cells := line.partition("#")[0].split())
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("becpaper.files.scanner._BLOCK", block)
        lines, _ = numeric_lines(content, [])
    assert [(number, values.tolist()) for number, values in lines] == expected


@pytest.mark.parametrize("number", [2**62, 2**63, 2**64 + 1, 10**30])
def test_a_huge_number_far_down_a_file_does_not_wrap_around(number):
    with pytest.raises(LineError, match="too large") as caught:
        numeric_lines("1 0\n" * 99 + f"{number} 0\n", [])
    assert caught.value.line == 100
