import becpaper as bp
from becpaper.simulation import best_code


def test_the_best_code_is_the_one_without_light_words():
    codes = [bp.gallager_code(48, 2, 4), bp.quadratic_residue_code(), bp.gallager_code(48, 3, 6)]
    assert best_code(codes, 2000) is codes[1]
