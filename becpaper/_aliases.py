"""The import paths of earlier releases, for the modules that have moved."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "becpaper.atomic": "becpaper._util.atomic",
    "becpaper.commands": "becpaper.cli.commands",
    "becpaper.distance_bounds": "becpaper.distance",
    "becpaper.ensembles": "becpaper.codes.ensembles",
    "becpaper.evolution": "becpaper.thresholds.evolution",
    "becpaper.gf2": "becpaper._algebra.gf2",
    "becpaper.progress": "becpaper._util.progress",
    "becpaper.reception": "becpaper.simulation.reception",
    "becpaper.streams": "becpaper._util.streams",
    "becpaper.structure": "becpaper.codes.circulants",
    "becpaper.swml_trace": "becpaper.decoders.steps",
    "becpaper.validate": "becpaper._util.validate",
}


class AliasImporter:
    """Makes an old path give the very same module as the new one, and loads neither early."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        # Deriving from importlib.abc.Loader would slow down every start of the command.
        return ModuleSpec(name, loader=self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes a placeholder, which `exec_module` replaces."""

    def exec_module(self, placeholder: ModuleType) -> None:
        name = placeholder.__name__
        sys.modules[name] = importlib.import_module(MOVED[name])
