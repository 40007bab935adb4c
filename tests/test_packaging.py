"""The product as a newcomer installs it, far from the checkout."""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from urllib.parse import urljoin

import pytest

from tests.support.demo import received, running_demo
from tests.support.programs import program
from tests.support.visitor import Visitor

ROOT = Path(__file__).parents[1]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A repository of the files as they stand, so that a file which git ignores by mistake is missed."""
    git, clone = program("git", "git"), folder / "clone"
    run(
        git,
        "init",
        "--quiet",
        shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".git", ".venv*", ".*_cache")),
    )
    run(git, "add", "--all", cwd=clone)
    run(git, "-c", "user.name=Test", "-c", "user.email=test@example.org", "commit", "--quiet", "-m", "All", cwd=clone)
    return f"git+{clone.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_it_installs_outside_the_checkout_and_runs_the_demo(tmp_path, package):
    """The libraries are borrowed from this environment, so that no registry is contacted."""
    bin_folder = tmp_path / "environment" / "bin"
    run(sys.executable, "-m", "venv", "--without-pip", bin_folder.parent)
    libraries = Path(run(bin_folder / "python", "-c", "import site; print(site.getsitepackages()[0])").strip())
    (libraries / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    install = ["install", "--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed", package(tmp_path)]
    run(bin_folder / "python", "-m", "pip", *install, cwd=tmp_path)
    assert run(bin_folder / "python", "-c", "import vho; print(vho.__file__)", cwd=tmp_path).startswith(str(libraries))

    with running_demo([bin_folder / "vho"], cwd=tmp_path) as demo:
        assert "NameID" in received(demo.open_service(Visitor(), "Example Research Wiki").submit())
        start = Visitor(language="hu").get(demo.places["Administration"])
        assert start.heading == "Válassza ki az intézményét"
        assert (
            start.visitor.get(urljoin(start.url, start.soup.select_one("link[rel=stylesheet]")["href"])).status == 200
        )
