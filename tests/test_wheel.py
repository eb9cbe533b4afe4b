import os
import subprocess
import sys
import zipfile
from pathlib import Path


def test_a_wheel_carries_its_configs_tables_and_template(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=Path(__file__).parents[1], check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    code = (
        "import mcsim; from mcsim.cli.main import main; print(mcsim.__file__);"
        "print(mcsim.critical_values('hegy', period=4, nobs=100).method[0]);"
        "raise SystemExit(main(['reproduce', 'montasser-3', 'montasser-5']))"
    )
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    out = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True
    )
    assert out.splitlines()[:2] == [str(tmp_path / "site" / "mcsim" / "__init__.py"), "surface"]
    assert (tmp_path / "results" / "report.html").is_file()
