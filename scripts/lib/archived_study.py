"""Archive a study, move it, install it into a new environment by its README, and replicate it."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

_FILES = {
    "designs/mine.py": """\
import numpy as np
from study_helper import weighted

def ratio(y):
    return float(np.loadtxt("data/scale.csv")) * weighted(y)

if __name__ == "__main__":
    import unused
""",
    "designs/study_helper.py": """\
from pathlib import Path
import numpy as np
import patsy  # a library that mcsim does not need

WEIGHTS = np.loadtxt(Path(__file__).with_name("weights.csv"))

def weighted(y):
    d = np.convolve(y, WEIGHTS, "valid")
    return float(d @ d / (y @ y))
""",
    "designs/study.yaml": """\
period: 4
nobs: 40
reps: 48
null_reps: 112
seed: 7
common_draws: true
dgp: {name: seasonal_ar, rho: [1, 0.8]}
tests:
  Mine: {_target_: mine.py:ratio, tail: right, null_dgp: unit_roots}
  HEGY: hegy
  Both: {name: union, of: [{test: Mine}, {test: HEGY, statistic: F_all}]}
report:
  labels: {dgp.rho: '$\\bar\\rho$'}
  tables:
    - {caption: "It's the size, at 5%", where: {dgp.rho: 1}, percent: true}
    - {compare: [{test: Mine}, {test: HEGY, statistic: F_all}], adjust_to: {dgp.rho: 1}}
  figures:
    - {statistics: F_all}
""",
    "designs/weights.csv": "1\n0\n0\n0\n-1\n",
    "data/scale.csv": "10\n",
    "designs/unused.py": "",
    "notes.txt": "",
}
_CHANGES = [
    ("code/designs/study_helper.py", "d @ d", "1.001 * d @ d"),
    ("code/data/scale.csv", "10", "11"),
    ("tables/table-1.csv", ",0.0", ",0.1"),
]


def write_study(folder: Path) -> None:
    """Its statistic imports a second module, and each of the two reads a file."""
    for name, text in _FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def check(top: Path) -> None:
    study, package = top / "study", top / "reader" / "moved"
    write_study(study)
    for words in ("run designs/study.yaml out=study.h5", "archive study.h5 out=package"):
        subprocess.run([sys.executable, "-m", "mcsim", *words.split()], cwd=study, check=True)
    shutil.copytree(study / "package", package)
    shutil.rmtree(study)

    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{environment['PATH']}"

    def shell(lines: str) -> int:
        return subprocess.run(["bash", "-ec", lines], cwd=package, env=environment).returncode

    readme = (package / "README.md").read_text("utf-8")
    if shell(re.findall(r"```sh\n(.*?)```", readme, re.DOTALL)[0]):
        sys.exit("The package does not replicate.")
    activate = ". .venv/bin/activate\n"
    for name, old, new in _CHANGES:
        text = (package / name).read_text("utf-8")
        (package / name).write_text(text.replace(old, new), "utf-8")
        if shell(f"{activate}python replicate.py") != 1:
            sys.exit(f"A change of {name} was not noticed.")
        (package / name).write_text(text, "utf-8")
    if shell(activate + "\n".join(re.findall(r"^    (.+)", readme, re.MULTILINE))):
        sys.exit("A command of the README fails.")
    # The mcsim of that environment came from a wheel, and must make as good a package.
    again = "mcsim archive ../repeated.h5 out=../again\npip install --no-deps --force-reinstall"
    if shell(f"{activate}cd code\n{again} ../again/wheels/*\npython ../again/replicate.py"):
        sys.exit("The package that an installed mcsim made does not replicate.")
    print("All is as it should be.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        check(Path(temporary))
