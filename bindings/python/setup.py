"""Builds the shared library into the package. That needs Go and a C compiler."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parents[2]


class BuildLibrary(build_py):
    def run(self) -> None:
        if not shutil.which("go") or not (ROOT / "go.mod").exists():
            sys.exit("building pacstl needs Go and the whole repository; a built wheel needs neither")
        package = Path(self.build_lib, "pacstl").resolve()
        shutil.rmtree(package, ignore_errors=True)
        super().run()
        library = package / ("libpacstl." + {"win32": "dll", "darwin": "dylib"}.get(sys.platform, "so"))

        def go(command: str, *arguments: str) -> bytes:
            return subprocess.check_output(
                ["go", command, "-buildvcs=false", *arguments], cwd=ROOT, env={**os.environ, "CGO_ENABLED": "1"})

        go("build", "-buildmode=c-shared", "-trimpath", "-ldflags=-s -w", "-o", str(library), "./bindings/c")
        library.with_suffix(".h").unlink()
        (package / "NOTICES.txt").write_bytes(go("run", "./cmd/internal/notices", "./bindings/c"))


class PlatformWheel(bdist_wheel):
    """One wheel serves every Python 3 on a platform, since ctypes loads the library."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


class BinaryDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


setup(
    version=os.environ.get("PACSTL_VERSION", "0.0.0").removeprefix("v"),
    cmdclass={"build_py": BuildLibrary, "bdist_wheel": PlatformWheel},
    distclass=BinaryDistribution,
)
