"""Print requirements from pyproject.toml, one a line.

python .ci/requirements.py lint        those of an extra
python .ci/requirements.py --build     those for building
python .ci/requirements.py --lowest    constraints that hold each at its lower bound
"""

import re
import sys
import tomllib
from pathlib import Path

SETTINGS = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
BUILD = SETTINGS["build-system"]["requires"]
EXTRAS = SETTINGS["project"]["optional-dependencies"]
FOR_DEVELOPERS = ("test", "lint", "bench")


def lowest() -> list[str]:
    requirements = [*BUILD, *SETTINGS["project"]["dependencies"]]
    requirements += [each for name in EXTRAS if name not in FOR_DEVELOPERS for each in EXTRAS[name]]
    constraints = []
    for requirement in requirements:
        bound = re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)
        if bound is None:
            sys.exit(f'pyproject.toml: "{requirement}" needs a lower bound')
        constraints.append("==".join(bound.groups()))
    return constraints


if __name__ == "__main__":
    print(*{"--lowest": lowest(), "--build": BUILD, **EXTRAS}[sys.argv[1]], sep="\n")
