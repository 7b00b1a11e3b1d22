"""Real processes, killed, signalled and starved of disk."""

import resource
import signal

import psutil
import pytest

from chyff.batch.runner import Job, run_job
from tests.chyff.batch.support import (
    SLOW_SCAN,
    Counting,
    command,
    finish,
    linux,
    started,
    stored,
    two_cores,
    wait_for,
    write_job,
)
from tests.helpers import cli

ENDLESS = {**SLOW_SCAN, "count": 10**9}


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def workers_of(process):
    return [
        child for child in psutil.Process(process.pid).children() if "chyff.batch.worker" in child.cmdline()
    ]


def test_a_scan_survives_sigkill_at_several_moments(tmp_path, undisturbed):
    wanted, batches = undisturbed
    job, store, output = write_job(tmp_path, SLOW_SCAN), tmp_path / "job.toml.store", tmp_path / "rows.jsonl"
    kept = {}
    moments = [
        (1, store.exists),
        (1, lambda: stored(store)),
        (2, lambda: len(stored(store)) > len(kept)),
        (1, lambda: (tmp_path / "job.toml.store-journal").exists() or len(stored(store)) > len(kept)),
    ]
    for workers, moment in moments:
        with started("run", job, "--workers", workers) as process:
            wait_for(lambda moment=moment: moment() or process.poll() is not None)
            process.kill()
            assert finish(process)[2] == ""
        assert kept.items() <= stored(store).items()
        kept = stored(store)
        assert not output.exists() or output.read_bytes() == wanted
    with Job(job, None, 0):  # opening the store commits the entries that were waiting
        pass
    kept, executor = stored(store), Counting()
    assert all(run_job(job, executor=executor))
    assert kept and executor.calls == batches - len(kept)
    assert output.read_bytes() == wanted
    assert {path.name for path in tmp_path.iterdir()} == {job.name, store.name, output.name}


def test_an_analytic_job_survives_sigkill(tmp_path):
    store, output = tmp_path / "store", tmp_path / "n.json"
    words = ["numerator", 8, "--method", "duality", "--store", store, "-o", output]
    assert cli("numerator", 8, "-o", tmp_path / "wanted.json")[0] == 0
    kept = {}
    for workers in (1, 2, 1):
        with started(*words, "--workers", workers) as process:
            wait_for(lambda kept=kept: len(stored(store, "")) > len(kept) + 1 or process.poll() is not None)
            process.kill()
        assert kept.items() <= stored(store, "").items()
        kept = stored(store, "")
    assert cli(*words) == (0, "", "")
    assert kept and kept.items() <= stored(store, "").items()
    assert output.read_bytes() == (tmp_path / "wanted.json").read_bytes()


@pytest.mark.parametrize(("limit", "culprit"), [(150_000, "rows.jsonl"), (20_000, "job.toml.store")])
def test_a_full_disk_loses_nothing(tmp_path, limit, culprit):
    task = {**SLOW_SCAN, "count": 2100}
    job, store, output = write_job(tmp_path, task), tmp_path / "job.toml.store", tmp_path / "rows.jsonl"
    output.write_text("old\n")
    status, _, err = command(
        "run", job, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    )
    assert status == 2 and culprit in err and "disk is full" in err and err.count("\n") == 1
    assert output.read_text() == "old\n" and not list(tmp_path.glob("*.partial"))
    kept, executor = stored(store), Counting()
    assert all(run_job(job, executor=executor))
    assert len(kept) == (culprit == "rows.jsonl") and executor.calls == 2 - len(kept)
    assert len(output.read_text().splitlines()) == 2100


def test_a_store_that_cannot_grow_keeps_what_it_has(tmp_path):
    job, store = write_job(tmp_path, {**SLOW_SCAN, "count": 10}), tmp_path / "job.toml.store"
    run_job(job)
    kept, size = stored(store, ""), store.stat().st_size
    write_job(tmp_path, {**SLOW_SCAN, "count": 10}, {**SLOW_SCAN, "count": 1000, "output": "more.jsonl"})
    status, _, err = command(
        "run", job, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    )
    assert status == 2 and "disk is full" in err and stored(store, "") == kept
    assert [outcome.skipped for outcome in run_job(job)] == [True, False]


def test_two_runs_of_one_job_at_once(tmp_path, undisturbed):
    job = write_job(tmp_path, SLOW_SCAN)
    with started("run", job) as first, started("run", job) as second:
        ends = [finish(first), finish(second)]
    assert sorted((status, out.split(": ")[-1], err) for status, out, err in ends) == [
        (0, "done\n", ""),
        (0, "finished earlier\n", ""),
    ]
    assert (tmp_path / "rows.jsonl").read_bytes() == undisturbed[0]


def hear_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.parametrize(("number", "workers"), [(signal.SIGINT, 2), (signal.SIGTERM, 1)])
def test_a_signal_stops_a_job_with_advice(tmp_path, number, workers):
    job = write_job(tmp_path, ENDLESS)
    with started("run", job, "--workers", workers, preexec_fn=hear_ctrl_c) as process:
        wait_for(lambda: stored(tmp_path / "job.toml.store"))
        children = psutil.Process(process.pid).children()
        process.send_signal(number)
        status, _, err = finish(process)
    advice = "Finished work is in the store: run the same command again to resume."
    assert (status, err) == (-number, f"chyff: stopped by {number.name}. {advice}\n")
    wait_for(lambda: not any(map(alive, children)))


# Factoring a product of two 500-bit primes: one call of FLINT that holds the interpreter's lock for ever.
STUCK = """
import flint
from chyff.cli import actions, main

def stuck(*arguments, **keywords):
    number = flint.fmpz((2**521 - 1) * (2**607 - 1))
    print("stuck", flush=True)
    number.is_prime(), number.factor()

actions.compute = stuck
main()
"""


@linux
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_a_long_call_of_flint(tmp_path, number):
    with started("numerator", 4, program=("-c", STUCK), preexec_fn=hear_ctrl_c, cwd=tmp_path) as process:
        assert process.stdout.readline() == "stuck\n"
        watched = psutil.Process(process.pid)
        before = watched.cpu_times().user
        wait_for(lambda: watched.cpu_times().user > before + 0.1)
        process.send_signal(number)
        status, _, err = finish(process)
    assert status in (-number, -signal.SIGKILL)
    assert err.startswith(f"chyff: stopped by {number.name}. Nothing was kept: with --store FILE")
    assert err.count("\n") == 1


BUSY_WORKER = """
import os
from chyff.batch.processes import Processes

with Processes(1) as processes:
    print(processes.submit(os.getpid).result(), flush=True)
    processes.submit(sum, range(10**18)).result()
"""


@linux
def test_a_busy_worker_dies_with_its_parent():
    with started(program=("-c", BUSY_WORKER)) as process:
        worker = psutil.Process(int(process.stdout.readline()))
        try:
            before = worker.cpu_times().user
            wait_for(lambda: worker.cpu_times().user > before + 0.1)
            process.kill()
            wait_for(lambda: not alive(worker))
        finally:
            if alive(worker):
                worker.kill()


@two_cores
def test_a_worker_that_dies_is_a_clear_error(tmp_path):
    with started("run", write_job(tmp_path, ENDLESS), "--workers", 2) as process:
        wait_for(lambda: stored(tmp_path / "job.toml.store"))
        workers = workers_of(process)
        assert [worker.environ()["CHYFF_THREADS"] for worker in workers] == [
            workers[0].environ()["OMP_NUM_THREADS"]
        ] * 2
        workers[0].kill()
        status, _, err = finish(process)
    assert status == 2 and err.startswith("chyff: a worker process died of signal 9") and err.count("\n") == 1
    assert not any(map(alive, workers))
