"""Arrays in brackets."""

import pytest
from sample_files import rows

import becpaper as bp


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
