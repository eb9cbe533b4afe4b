"""Python for Windows and for Arm, with the checkout installed, on Linux with x86-64."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import ClassVar

ROOT = Path(__file__).resolve().parents[2]
PYTHON = "3.12"
_ARM_LIBRARIES = "/usr/aarch64-linux-gnu"


def call(*command: str | Path, env: dict[str, str] | None = None, cwd: Path | None = None) -> None:
    """Run it and pass its output on. Under Wine, Python needs pipes for its streams."""
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=env,
        cwd=cwd,
    ) as process:
        process.stdin.close()
        while output := process.stdout.read1():
            sys.stdout.buffer.write(output)
            sys.stdout.flush()
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, shlex.join(map(str, command)))


class Emulator:
    """One platform. All that it downloads and compiles stays in a folder of ``cache``."""

    name: ClassVar[str]
    debian_packages: ClassVar[dict[str, str]]  # by the program or file that shows them to be there
    conda_arguments: ClassVar[tuple[str, ...]]
    wheel_platform: ClassVar[str]
    site_packages: ClassVar[str]

    def __init__(self, cache: Path) -> None:
        self.cache = cache
        self.folder = cache / self.name
        self.prefix = self.folder / "python"

    def missing(self) -> list[str]:
        """The Debian packages that are still to be installed."""
        signs = self.debian_packages
        return [signs[sign] for sign in signs if not (shutil.which(sign) or Path(sign).exists())]

    def install(self) -> None:
        """Python is installed once, and mcsim each time, as a wheel."""
        stamp = self.folder / f"ready-{PYTHON}"
        if not stamp.exists():
            shutil.rmtree(self.folder, ignore_errors=True)  # what an interrupted attempt left
            self.folder.mkdir(parents=True)
            create = ["micromamba", "create", "--yes", "--quiet", "--prefix", self.prefix]
            channel = ["--override-channels", "--channel", "conda-forge"]
            call(*create, *channel, f"python={PYTHON}", *self.conda_arguments)
            self.adapt()
            stamp.touch()
        # Unlike pip, uv chooses the dependencies of another platform.
        uv = self.cache / "uv"
        if not (uv / "bin" / "uv").exists():
            call(sys.executable, "-m", "pip", "install", "--quiet", "--target", uv, "uv")
        install = [uv / "bin" / "uv", "pip", "install", "--quiet", "--python", sys.executable]
        platform = ["--python-version", PYTHON, "--python-platform", self.wheel_platform]
        target = ["--target", self.prefix / self.site_packages]
        call(*install, *platform, *target, "--reinstall-package", "mcsim", ROOT, "pytest")

    def python(self, *arguments: str, cwd: Path) -> None:
        # With -P, the working folder cannot hide the installed mcsim.
        call(*self.command(), "-P", *arguments, env=self.environment(), cwd=cwd)

    def environment(self) -> dict[str, str]:
        kept = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}
        return {**kept, "MCSIM_CACHE_DIR": self.path(self.folder / "mcsim")}

    def path(self, path: Path) -> str:
        """An absolute path, as that platform writes it."""
        return str(path)

    def command(self) -> list[str | Path]:
        """What starts its Python."""
        raise NotImplementedError

    def adapt(self) -> None:
        """Make a new Python fit to run in the emulator."""
        raise NotImplementedError


class Windows(Emulator):
    name = "windows"
    debian_packages = {
        "wine": "wine wine64",
        "x86_64-w64-mingw32-ld": "binutils-mingw-w64-x86-64",
    }
    conda_arguments = ("--platform", "win-64")
    wheel_platform = "x86_64-pc-windows-msvc"
    site_packages = "Lib/site-packages"

    def command(self) -> list[str | Path]:
        return ["wine", self.prefix / "python.exe"]

    def path(self, path: Path) -> str:
        return "Z:" + str(path).replace("/", "\\")

    def environment(self) -> dict[str, str]:
        return {
            **super().environment(),
            "WINEPREFIX": str(self.folder / "wine"),
            "WINEDEBUG": "-all",
            # No offer to download .NET or a browser, and Microsoft's C library before Wine's.
            # With its debugger, a process that crashes would have the exit status 0.
            "WINEDLLOVERRIDES": "mscoree=;mshtml=;ucrtbase=n,b;winedbg.exe=",
            "WINEPATH": ";".join(map(self.path, [self.prefix, self.prefix / "Library" / "bin"])),
        }

    def adapt(self) -> None:
        call("wine", "wineboot", "--init", env=self.environment())
        call("wine", "winecfg", "-v", "win10", env=self.environment())
        (self.prefix / "DLLs" / "_wmi.pyd").unlink()  # Python does without it, and Wine 8 must
        self._add_random_source()

    def _add_random_source(self) -> None:
        """Wheels written in Rust call ProcessPrng, which Wine 8 has only under an older name."""
        with tempfile.TemporaryDirectory() as name:
            exports, empty = Path(name, "exports.def"), Path(name, "empty.o")
            exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n", "ascii")
            call("x86_64-w64-mingw32-as", "-o", empty, os.devnull)
            library = self.prefix / "bcryptprimitives.dll"
            call("x86_64-w64-mingw32-ld", "--shared", "-e", "0", "-o", library, empty, exports)


class Arm(Emulator):
    name = "arm"
    debian_packages = {
        "qemu-aarch64": "qemu-user",
        f"{_ARM_LIBRARIES}/lib/libc.so.6": "libc6-arm64-cross",
    }
    conda_arguments = ("libstdcxx", "libgomp", "--platform", "linux-aarch64")
    wheel_platform = "aarch64-manylinux_2_28"
    site_packages = f"lib/python{PYTHON}/site-packages"

    def command(self) -> list[str | Path]:
        return [self.prefix / "bin" / "emulated"]

    def adapt(self) -> None:
        """Python takes this script for its own executable, and so can start worker processes."""
        script = self.prefix / "bin" / "emulated"
        qemu = f'qemu-aarch64 -cpu neoverse-n1 -L {_ARM_LIBRARIES} -0 "$0"'
        script.write_text(f'#!/bin/sh\nexec {qemu} "${{0%/*}}/python{PYTHON}" "$@"\n', "ascii")
        script.chmod(0o755)
