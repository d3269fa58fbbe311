"""An installed copy must serve the demo with no checkout in reach."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.conftest import absent
from tests.running import ROOT, environment, fetch, portal


def pip(*arguments, python=sys.executable):
    command = [sys.executable, "-m", "pip", "--python", python, "--quiet", "--disable-pip-version-check", *arguments]
    subprocess.run(command, check=True)


def wheel(folder):
    pip("wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", folder, ROOT)
    return next(folder.glob("airledger-*.whl"))


def git_address(folder):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        absent("git, and a clone")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_address])
def test_an_installed_copy_serves_the_demo(source, tmp_path):
    venv = tmp_path / "venv"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", venv], check=True)
    programs = Path(sysconfig.get_path("scripts", "venv", {"base": venv}))
    python = shutil.which("python", path=programs)
    if os.environ.get("CI"):
        pip("install", "-c", ROOT / "constraints.txt", source(tmp_path), python=python)
    else:
        # Borrowing the libraries is quick and needs no network. Only CI shows that all of them are declared.
        Path(sysconfig.get_path("purelib", "venv", {"base": venv}), "borrowed.pth").write_text(
            sysconfig.get_path("purelib")
        )
        pip("install", "--no-deps", "--no-build-isolation", "--ignore-installed", source(tmp_path), python=python)
    command, home = [shutil.which("airledger", path=programs)], tmp_path / "home"

    def output(*words):
        return subprocess.check_output(words, env=environment(home), cwd=tmp_path, text=True).strip()

    assert output(python, "-c", "import portal; print(portal.__file__)").startswith(str(venv))
    with portal(home, "--demo", command=command) as address:
        sign_in = fetch(f"{address}/accounts/login/").decode()
        assert "regulator@example.net" in sign_in
        for asset in {*re.findall(r'"(/static/[^"#]+)', sign_in), "/static/plotly/plotly.min.js"}:
            assert fetch(address + asset)
        token = output(*command, "token", "regulator@example.net")
        report, _ = fetch(f"{address}/api/v1/reports/", token)["results"]
        assert fetch(f"{address}/api/v1/reports/{report['id']}/pdf/", token).startswith(b"%PDF")
