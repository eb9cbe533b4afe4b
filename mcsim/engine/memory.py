"""The memory that a run may use: the machine's, less if a container or a queue's job limits it."""

import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import psutil

# For each version of Linux's control groups: the limit's file, and the lines of memory.stat that
# count what is in use. Cached files are left out, since the kernel drops them to make room.
_FILES = {
    "cgroup2": ("memory.max", ("anon", "shmem")),
    "cgroup": ("memory.limit_in_bytes", ("total_rss", "total_shmem")),
}
# A line of /proc/self/cgroup: its controllers, which version 2 leaves empty, and the group's path.
_GROUP = re.compile(r"^\d+:(.*?):(.*)$", re.MULTILINE)
# A line of /proc/self/mountinfo: what is mounted, where, and the type of its file system.
_MOUNT = re.compile(r"^(?:\S+ ){3}(\S+) (\S+) .* - (\S+) ", re.MULTILINE)


def available() -> int:
    return min([psutil.virtual_memory().available, *_room_in_groups()])


def _room_in_groups() -> Iterator[int]:
    for kind, folder in _groups():
        file, counters = _FILES[kind]
        limit = _read(folder / file).strip()
        if limit.isdigit():
            usage = dict(re.findall(r"(\w+) (\d+)", _read(folder / "memory.stat")))
            used = sum(int(usage.get(name, 0)) for name in counters)
            yield max(int(limit) - used, 0)


def _groups() -> Iterator[tuple[str, Path]]:
    """This process's groups and all above them: Slurm limits the job, two levels over a task."""
    own = {}
    for controllers, path in _GROUP.findall(_read("/proc/self/cgroup")):
        if not controllers:
            own["cgroup2"] = PurePosixPath(path)
        elif "memory" in controllers.split(","):
            own["cgroup"] = PurePosixPath(path)
    for root, mount, kind in _MOUNT.findall(_read("/proc/self/mountinfo")):
        # A container sees only its own part of the tree, mounted from that part's root.
        if kind in own and own[kind].is_relative_to(root):
            group = own[kind].relative_to(root)
            for level in (group, *group.parents):
                yield kind, Path(mount, level)


def _read(path: Path | str) -> str:
    try:
        return Path(path).read_text("utf-8", errors="surrogateescape")
    except OSError:
        return ""
