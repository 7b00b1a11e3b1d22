"""What a process may use of its machine, on made-up files of the kernel."""

import ctypes
import os
import re
import subprocess
import sys
from functools import partial
from types import SimpleNamespace

import pytest

import chyff
from chyff import cgroups, cores
from chyff.independent.berends_giele import yang_mills
from tests.helpers import PRIME

MIB = 2**20
UNLIMITED = "9223372036854771712"
V2 = ["/ {}/all rw shared:9 - cgroup2 cgroup2 rw"]
V1 = ["{root} {{}}/cpu rw - cgroup cgroup rw,cpu,cpuacct", "{root} {{}}/memory rw - cgroup cgroup rw,memory"]

LAYOUTS = {
    "v2 in a container": ("0::/", V2, {"all/cpu.max": "150000 100000", "all/memory.max": 64 * MIB}, 2, 64),
    "v2, tighter above": (
        "0::/slurm/job:7/step",
        V2,
        {
            "all/slurm/job:7/step/cpu.max": "max 100000",
            "all/slurm/job:7/step/memory.max": "max",
            "all/slurm/job:7/cpu.max": "300000 100000",
            "all/slurm/job:7/memory.max": 96 * MIB,
            "all/slurm/cpu.max": "800000 100000",
            "all/slurm/memory.high": 80 * MIB,
            "all/other/cpu.max": "100000 100000",
        },
        3,
        80,
    ),
    "v1 beside an empty v2": (
        "4:memory:/a/b\n3:cpu,cpuacct:/c\n2:cpuset:/d\n0::/",
        [line.format(root="/") for line in V1] + V2,
        {
            "cpu/c/cpu.cfs_quota_us": 20000,
            "cpu/c/cpu.cfs_period_us": 100000,
            "cpu/cpu.cfs_quota_us": -1,
            "cpu/cpu.cfs_period_us": 100000,
            "memory/a/b/memory.limit_in_bytes": UNLIMITED,
            "memory/a/memory.limit_in_bytes": 32 * MIB,
        },
        1,
        32,
    ),
    "v1 in a container": (
        "4:memory:/docker/x\n3:cpu,cpuacct:/docker/x",
        [line.format(root="/docker/x") for line in V1],
        {
            "cpu/cpu.cfs_quota_us": 400000,
            "cpu/cpu.cfs_period_us": 100000,
            "memory/memory.limit_in_bytes": UNLIMITED,
            "memory/memory.stat": f"cache 0\nhierarchical_memory_limit {48 * MIB}\nrss 1",
        },
        4,
        48,
    ),
    "no limit": ("0::/", V2, {"all/cpu.max": "max 100000", "all/memory.max": "max"}, 64, 1024),
    "nonsense": ("x\n0::/", ["", "- -", *V2], {"all/cpu.max": "5 0", "all/memory.max": ""}, 64, 1024),
    "no cgroups": ("", [], {}, 64, 1024),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_cgroups_limit_cores_and_memory(layout, tmp_path, monkeypatch):
    groups, mounts, files, count, mebibytes = LAYOUTS[layout]
    place = tmp_path / "with space"
    escaped = str(place).replace(" ", r"\040")
    files = files | {"cgroup": groups, "mountinfo": "\n".join(f"1 2 0:3 {x.format(escaped)}" for x in mounts)}
    for name, text in files.items():
        (place / name).parent.mkdir(parents=True, exist_ok=True)
        (place / name).write_text(f"{text}\n")
    monkeypatch.setattr(cgroups, "limits", partial(cgroups.limits, str(place)))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(os, "sysconf", {"SC_PHYS_PAGES": 2**18, "SC_PAGE_SIZE": 2**12}.get, raising=False)
    assert (cores.allowed(), cores.memory()) == (count, mebibytes * MIB)


def python(code, **variables):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)


def test_memory_respects_the_limit_on_address_space():
    resource = pytest.importorskip("resource")
    limit = 200 * MIB
    code = (
        f"from chyff import cores; import resource; resource.setrlimit({resource.RLIMIT_AS}, [{limit}] * 2)"
    )
    assert (
        python(f"{code}; print(cores.memory(), cores.shared_memory() > {limit})").stdout == f"{limit} True\n"
    )


def test_memory_on_windows_is_read_from_its_place_in_the_record(monkeypatch):
    def fill(record):
        assert ctypes.sizeof(record) == ctypes.c_uint32.from_buffer(record).value == 64
        ctypes.c_uint64.from_buffer(record, 8).value = 5 * MIB
        return 1

    windows = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=fill))
    monkeypatch.setattr(ctypes, "windll", windows, raising=False)
    monkeypatch.setattr(cores, "sys", SimpleNamespace(platform="win32"))
    assert cores.memory() == 5 * MIB


@pytest.mark.parametrize(("value", "answer"), [("1", False), ("0", True), ("", True)])
def test_asking_for_the_compiler_does_not_load_it(value, answer):
    code = "import sys; from chyff import cores; print(cores.can_compile(), 'numba' in sys.modules)"
    assert python(code, NUMBA_DISABLE_JIT=value).stdout == f"{answer} False\n"


def test_without_the_compiler_nine_legs_are_right_and_ten_are_refused():
    nine, ten = (
        f"chyff.amplitude({n}, 'yang-mills', at=chyff.point({n}, prime={PRIME}), method='duality')"
        for n in (9, 10)
    )
    done = python(f"import chyff; print({nine}); {ten}", NUMBA_DISABLE_JIT="1")
    assert done.stdout == f"{yang_mills(chyff.point(9, prime=PRIME).kinematics(), range(1, 10))}\n"
    assert re.search("LimitError: .* 10 legs needs compiled kernels, but NUMBA_DISABLE_JIT", done.stderr)
