import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def requirements(*extras):
    lists = [PROJECT["dependencies"], *(PROJECT["optional-dependencies"][e] for e in extras)]
    return {line for lines in lists for line in lines if not line.startswith("becpaper")}


def test_the_conda_environment_matches_pyproject():
    *packages, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    python = f"python{PROJECT['requires-python']}"
    editable, *from_pypi = pip["pip"]
    wanted = requirements("notebooks", "lab", "dask", "dev") | {python, "pip"}
    assert {*packages, *from_pypi} == wanted and editable == "-e ."


def test_the_lock_file_pins_every_requirement():
    lines = (line.split("==") for line in (ROOT / "requirements.lock").read_text().split())
    pins = {canonicalize_name(name): version for name, version in lines}
    for requirement in map(Requirement, requirements(*PROJECT["optional-dependencies"])):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier
