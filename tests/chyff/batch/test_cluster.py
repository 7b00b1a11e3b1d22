"""A real Dask scheduler and its workers, each a process on the loopback interface."""

import json
import socket
import subprocess
from contextlib import ExitStack, contextmanager

import pytest

import chyff
from chyff.batch.cluster import Cluster
from chyff.batch.processes import WorkerError
from chyff.batch.runner import run_job
from tests.chyff.batch.support import SLOW_SCAN, command, finish, started, stored, wait_for, write_job
from tests.helpers import cli

distributed = pytest.importorskip("distributed")

LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@contextmanager
def dask(folder, count):
    """The scheduler's address, a client, the scheduler's process and those of the workers."""

    def address():
        try:
            return json.loads((folder / "scheduler.json").read_text())["address"]
        except (OSError, ValueError):
            return None

    with ExitStack() as stack:

        def start(name, *words):
            program = ("-m", f"distributed.cli.dask_{name}")
            return stack.enter_context(started(*words, *LOCAL, program=program, **QUIET))

        scheduler = start("scheduler", "--port", 0, "--scheduler-file", folder / "scheduler.json")
        words = (wait_for(address), "--nthreads", 1, "--no-nanny", "--local-directory", folder)
        workers = [start("worker", *words) for _ in range(count)]
        client = stack.enter_context(distributed.Client(address(), set_as_default=False))
        wait_for(lambda: len(client.nthreads()) == count)
        yield address(), client, scheduler, workers


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with dask(tmp_path_factory.mktemp("dask"), 1) as parts:
        yield parts


@pytest.mark.slow
def test_a_job_outlives_a_worker_and_names_a_lost_scheduler(tmp_path, undisturbed):
    job, store = write_job(tmp_path, SLOW_SCAN), tmp_path / "job.toml.store"
    with dask(tmp_path, 2) as (address, client, scheduler, workers):
        with started("run", job, "--scheduler", address) as process:
            wait_for(lambda: stored(store))
            workers[0].kill()
            assert len(stored(store)) < undisturbed[1]
            assert finish(process)[::2] == (0, "")
        assert (tmp_path / "rows.jsonl").read_bytes() == undisturbed[0]
        assert len(client.nthreads()) == 1
        client.close()

        write_job(tmp_path, {**SLOW_SCAN, "count": 10**9})
        with started(
            "run", job, "--scheduler", address, env={"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "5s"}
        ) as process:
            wait_for(lambda: len(stored(store)) > undisturbed[1])
            scheduler.kill()
            status, _, err = finish(process)
        assert (status, err) == (2, f"chyff: the connection to the Dask scheduler at {address} was lost\n")


@pytest.mark.parametrize(
    "words",
    [
        ("numerator", 7, "--method", "duality"),
        *(
            pytest.param(words, marks=pytest.mark.slow)
            for words in [("numerator", 6), ("numerator", 8), ("numerator", 9), ("amplitude", 6, "galileon")]
        ),
    ],
)
def test_the_same_bytes_from_a_cluster(cluster, tmp_path, words):
    assert cli(*words, "--scheduler", cluster[0], "--store", tmp_path / "store") == (0, cli(*words)[1], "")


def test_the_library_takes_the_executor_of_dask(cluster, tmp_path):
    executor, point = cluster[1].get_executor(pure=False), chyff.point(6)
    assert chyff.numerator(6, at=point, executor=executor) == chyff.numerator(6, at=point)
    job = write_job(tmp_path, {**SLOW_SCAN, "count": 5})
    assert all(run_job(job, executor=executor))
    rows = (tmp_path / "rows.jsonl").read_bytes()
    assert not run_job(job, store=tmp_path / "other")[0].skipped
    assert (tmp_path / "rows.jsonl").read_bytes() == rows


def test_errors_and_threads_on_a_cluster(cluster, monkeypatch):
    with Cluster(cluster[0]) as executor:
        assert executor.submit(chyff.cores.available).result() == 1
        with pytest.raises(chyff.LimitError):
            executor.submit(chyff.numerator, 12).result()
        monkeypatch.setattr(chyff, "__version__", "99")
        with pytest.raises(WorkerError, match="this command is chyff 99"):
            executor.submit(int).result()


@pytest.mark.parametrize("pattern", ["tcp://127.0.0.1:{}", "tpc://127.0.0.1:{}", "tcp://127.0.0.1:{}x"])
def test_no_scheduler_at_the_address(pattern):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = pattern.format(silent.getsockname()[1])
        environment = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "0.3s"}
        status, _, err = command("numerator", 4, "--scheduler", address, env=environment)
    assert (
        status == 2 and err.startswith("chyff: cannot connect to the Dask scheduler") and err.count("\n") == 1
    )
