import importlib

import pytest
from processes import python

from becpaper._aliases import MOVED


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_gives_the_same_module_as_the_new_one(old, new):
    module = importlib.import_module(old)
    assert module is importlib.import_module(new)
    assert module.__spec__.name == new


def test_every_form_of_import_takes_an_old_path():
    script = """
import becpaper.structure
from becpaper import gf2
from becpaper.ensembles import Ensemble
print(Ensemble is becpaper.Ensemble, becpaper.validate.MAX_SIDE > 0, callable(gf2.pack_rows))
print(becpaper.structure.Circulants is becpaper.codes.Circulants)
"""
    assert python("-c", script).split() == ["True"] * 4
