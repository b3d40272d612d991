"""Builds a private Debian tree with FreeCAD in it, for hosts whose own packages are too old."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from .host import LaunchError, cache_folder, say

SUITES = {"1.0": "trixie", "1.1": "forky"}
PACKAGES = (
    "freecad",
    "python3-scipy",
    "python3-matplotlib",
    "python3-openpyxl",
    "python3-pytest",
    "xvfb",
    "xauth",
    "libgl1-mesa-dri",
    "fonts-dejavu-core",
    "qt6-svg-plugins",  # FreeCAD on Qt 6 draws blank icons without it, but does not require it.
)
SYSTEM_PATH = "/usr/sbin:/usr/bin:/sbin:/bin"

# Each marker is written after its step has ended, so an interrupted step never counts as done.
_BOOTSTRAPPED = ".tolwb-bootstrapped"
_READY = ".tolwb-ready"

_INSTALL_SCRIPT = """
set -e
tree=$1; shift
mount --rbind /proc "$tree/proc"
mount --rbind /dev "$tree/dev"
cp /etc/resolv.conf /etc/hosts "$tree/etc/" || true
export DEBIAN_FRONTEND=noninteractive LC_ALL=C.UTF-8
unset TMPDIR
chroot "$tree" dpkg --configure -a
chroot "$tree" apt-get install -y --fix-broken --no-install-recommends "$@"
chroot "$tree" apt-get clean
"""


def tree_folder(series: str) -> Path:
    return cache_folder() / f"debian-{SUITES[series]}"


def is_ready(series: str) -> bool:
    """Return whether the tree is complete and has all of `PACKAGES`."""
    marker = tree_folder(series) / _READY
    return marker.is_file() and set(PACKAGES) <= set(marker.read_text().split())


def can_build() -> bool:
    return sys.platform == "linux" and bool(_tool("debootstrap") or _tool("apt-get"))


def build(series: str) -> None:
    """Build the tree for a FreeCAD series, resuming a build that was interrupted."""
    import fcntl  # Windows lacks fcntl, and imports this module without building anything.

    tree = tree_folder(series)
    tree.parent.mkdir(parents=True, exist_ok=True)
    with open(tree.with_suffix(".lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if is_ready(series):
            return
        log = tree.with_suffix(".log")
        log.write_text("")
        say(
            f"no FreeCAD {series} found. Fetching Debian '{SUITES[series]}' with FreeCAD, scipy, "
            f"matplotlib, pytest and Xvfb (about 2.5 GB on disk, a few minutes) into {tree}. "
            f"Progress is in {log}."
        )
        if (tree / _BOOTSTRAPPED).exists():
            try:
                _install(tree, log)
                return
            except LaunchError:
                say("the interrupted set-up could not be resumed; starting it again.")
        _bootstrap(series, tree, log)
        _install(tree, log)


def _bootstrap(series: str, tree: Path, log: Path) -> None:
    """Create a minimal Debian tree in place of any earlier one."""
    if not _tool("debootstrap"):
        say("installing the package debootstrap on this computer.")
        # One unreachable third-party source fails the update but leaves Debian's lists usable.
        _as_root(["sh", "-c", "apt-get update; apt-get install -y debootstrap"], log)
    _as_root(["rm", "-rf", "--one-file-system", str(tree)], log)
    # Every recent suite shares the script `sid`; naming it lets an old debootstrap build a new one.
    command = ["debootstrap", "--variant=minbase", SUITES[series], str(tree), "", "sid"]
    _as_root(["unshare", "-m", *command], log)
    _as_root(["touch", str(tree / _BOOTSTRAPPED)], log)


def _install(tree: Path, log: Path) -> None:
    """Install `PACKAGES` in the tree, and mark it as ready."""
    # `apt-get update` is not needed, because debootstrap leaves verified package lists in the tree.
    _as_root(["unshare", "-m", "sh", "-c", _INSTALL_SCRIPT, "sh", str(tree), *PACKAGES], log)
    if os.geteuid() != 0:
        # The user enters it through a user namespace, and must be able to add mount points.
        _as_root(["chown", "-hR", f"{os.getuid()}:{os.getgid()}", str(tree)], log)
    (tree / _READY).write_text("\n".join(PACKAGES))


def _as_root(command: Sequence[str], log: Path) -> None:
    """Run a command as root with its output in the log, and raise a LaunchError if it fails."""
    prefix = ["env", f"PATH={SYSTEM_PATH}"]
    if os.geteuid() != 0:
        if not _tool("sudo"):
            raise LaunchError(
                "Building a Debian tree needs root, and sudo is missing. Install FreeCAD 1.0 or "
                "later, or conda, and run the command again."
            )
        prefix.insert(0, "sudo")
    with log.open("a") as output:
        status = subprocess.call(
            [*prefix, *command], stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    if status:
        tail = "\n".join(log.read_text(errors="replace").splitlines()[-8:])
        raise LaunchError(
            f"Setting up FreeCAD failed:\n{tail}\nThe whole log is {log}. Run the command again "
            "to retry, or install FreeCAD and name it in TOLWB_FREECAD."
        )


def _tool(name: str) -> str | None:
    """Return the path of a program, which may also be in a system folder, or None."""
    return shutil.which(name, path=f"{os.environ.get('PATH', '')}:{SYSTEM_PATH}")
