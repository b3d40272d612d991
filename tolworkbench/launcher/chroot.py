"""Runs a command inside a Debian tree, with this computer's files at their usual paths."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from .debian import SYSTEM_PATH

# The tree must keep its own copy of these folders. The host's copies are reachable under `_HOST`.
_TREE_FOLDERS = {"bin", "etc", "lib", "lib32", "lib64", "libx32", "sbin", "usr", "var", "host"}
_HOST = "/host"
_ALSO_SHARED = ("/var/tmp",)

# The mounts belong to the namespace that `unshare` makes, so they end with the command.
_ENTER_SCRIPT = """
set -e
tree=$1; start=$2; shift 2
mkdir -p "$tree/host"
mount --rbind / "$tree/host"
while [ "$1" != -- ]; do
    mkdir -p "$tree$1"
    mount --rbind "$1" "$tree$1"
    shift
done
shift
exec chroot "$tree" env -C "$start" "$@"
"""


def enter(tree: Path, command: Sequence[str]) -> list[str]:
    """Return the command line that runs `command` in `tree`, in the current folder."""
    namespace = ["-m"] if os.geteuid() == 0 else ["-m", "--map-root-user"]
    return [
        *("env", "-u", "PYTHONHOME", "-u", "LD_LIBRARY_PATH", f"PATH={SYSTEM_PATH}"),
        *("LC_ALL=C.UTF-8", "unshare", *namespace, "sh", "-c", _ENTER_SCRIPT, "sh", str(tree)),
        *(path_inside(tree, os.getcwd()), *_shared_folders(), "--", *command),
    ]


def path_inside(tree: Path, argument: str) -> str:
    """Return a command-line argument in the form that is valid inside the tree.

    A host path that the tree hides is redirected to `/host`. Any other argument is unchanged.
    """
    if argument.startswith("-"):
        option, equals, value = argument.partition("=")
        return option + equals + path_inside(tree, value) if value else argument
    if not (os.path.isabs(argument) or os.sep in argument or os.path.islink(argument)):
        return argument
    real = Path(os.path.realpath(argument))
    hidden = _is_hidden(real) or _is_hidden(Path(os.path.abspath(argument)))
    if not hidden or not os.path.isdir(real.parent):
        return argument
    only_in_tree = not os.path.exists(real) and os.path.exists(f"{tree}{real}")
    return argument if only_in_tree else f"{_HOST}{real}"


def _is_hidden(path: Path) -> bool:
    """Return whether a host path is not visible under the same name inside the tree."""
    if any(path.is_relative_to(folder) for folder in _ALSO_SHARED):
        return False
    return len(path.parts) > 1 and (
        path.parts[1] in _TREE_FOLDERS or not _is_real_folder(Path(*path.parts[:2]))
    )


def _is_real_folder(path: Path) -> bool:
    return os.path.isdir(path) and not os.path.islink(path)


def _shared_folders() -> Iterator[str]:
    """Yield the host folders that are mounted at the same path inside the tree."""
    for folder in [*sorted(Path("/").iterdir()), *map(Path, _ALSO_SHARED)]:
        if _is_real_folder(folder) and not _is_hidden(folder):
            yield str(folder)
