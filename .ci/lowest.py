"""Print pip constraints that pin each of msr's dependencies to the lowest version that it declares."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["dask"], *extras["serve"]):
    if not (found := re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)):
        sys.exit(f"{requirement} has no lower bound. Give it one in pyproject.toml.")
    sys.stdout.write(f"{found[1]}=={found[2]}\n")
