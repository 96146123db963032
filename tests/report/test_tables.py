from becpaper.report import Table


def test_tables_escape_their_cells():
    table = Table("50%", [["a|b", "μ"], ["≤ 3", "x_y"]])
    assert r"| a\|b | μ |" in table.markdown()
    assert r"$\le$ 3 & x\_y \\" in table.latex()
