"""The memory guard reads the limits of Linux's control groups, here from made-up files."""

from pathlib import Path
from types import SimpleNamespace

import pytest

import mcsim

GB = 10**9
V1_UNLIMITED = 2**63 - 4096
V2 = "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw\n"
V1 = (
    "33 32 0:30 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n"
    "36 32 0:33 {root} /sys/fs/cgroup/memory rw shared:9 - cgroup cgroup rw,memory\n"
    "42 32 0:39 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n"
)
MACHINES = {
    "a Slurm job, version 2": (
        "0::/slurm/job_7/step_0/task_0\n",
        V2,
        {
            "slurm/job_7/step_0/task_0/memory.max": "max",
            "slurm/job_7/memory.max": 4 * GB,
            "slurm/job_7/memory.stat": f"anon {GB}\nfile {3 * GB}\nanon_thp {GB}\nshmem 0",
            "slurm/job_8/memory.max": GB,
        },
        "3 GB",
    ),
    "a Slurm job, version 1": (
        "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0\n0::/\n",
        V1.format(root="/"),
        {
            "memory/slurm/job_7/step_0/memory.limit_in_bytes": V1_UNLIMITED,
            "memory/slurm/job_7/memory.limit_in_bytes": 5 * GB,
            "memory/slurm/job_7/memory.stat": f"rss 0\ntotal_rss {2 * GB}\ntotal_shmem {GB}",
            "memory/other/memory.limit_in_bytes": GB,
        },
        "2 GB",
    ),
    "a container, version 1": (
        "4:memory:/docker/abc\n",
        V1.format(root="/docker/abc"),
        {"memory/memory.limit_in_bytes": 6 * GB},
        "6 GB",
    ),
    "a container, version 2": ("0::/\n", V2, {"memory.max": 7 * GB}, "7 GB"),
    "no limit": (
        "4:memory:/\n",
        V1.format(root="/"),
        {"memory/memory.limit_in_bytes": V1_UNLIMITED},
        "64 GB",
    ),
    "no control groups": ("", "", {}, "64 GB"),
}


@pytest.mark.parametrize(("groups", "mounts", "files", "room"), MACHINES.values(), ids=MACHINES)
def test_the_tightest_limit_counts(monkeypatch, groups, mounts, files, room):
    system = {f"/sys/fs/cgroup/{name}": f"{text}\n" for name, text in files.items()}
    system |= {"/proc/self/cgroup": groups, "/proc/self/mountinfo": mounts}
    read_text = Path.read_text

    def made_up(path, *arguments, **options):
        if not path.as_posix().startswith(("/proc/", "/sys/")):
            return read_text(path, *arguments, **options)
        if not system.get(path.as_posix()):
            raise FileNotFoundError(path)
        return system[path.as_posix()]

    monkeypatch.setattr(Path, "read_text", made_up)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=64 * GB))
    with pytest.raises(mcsim.ConfigError, match=f"but {room} are available"):
        mcsim.simulate(test="dhf", period=4, nobs=10**6, reps=100, jobs=4000)
