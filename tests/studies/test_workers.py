"""Sweeps in real processes that are killed, and on a real Dask scheduler that loses a worker."""

import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

import studies
from reliability import threads
from studies.sweeps import pools, samples
from tests.studies.hanger import COMMAND, ROOT, betaopt, hanger, written

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

POINTS = 8


@pytest.fixture(scope="module")
def study():
    return hanger(sweep={"design.target_beta": [2 + i / 4 for i in range(POINTS)]})


@pytest.fixture(scope="module")
def unbroken(study):
    return studies.sweep(study, workers=1)


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not (outcome := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return outcome


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
@pytest.mark.slow
def test_a_stopped_sweep_goes_on_to_the_same_numbers(stop, study, unbroken, tmp_path):
    out = tmp_path / "out"
    command = [*COMMAND, "sweep", written(study, tmp_path), "--out", out, "--workers", "2"]
    with subprocess.Popen(
        command,
        cwd=ROOT,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            assert process.stderr.readline().startswith(f"[1/{POINTS}]")
            workers = psutil.Process(process.pid).children()
            process.send_signal(getattr(signal, stop))
            said = process.stderr.read()
            process.wait()
        finally:
            process.kill()
    wait_for(lambda: not any(map(alive, workers)))
    if stop == "SIGINT":
        assert process.returncode == 130
        assert "goes on from there" in said
        assert "Traceback" not in said

    saved, reused = len(list(out.glob("points/*.json"))), []
    resumed = studies.sweep(study, resume=out, workers=1, progress=lambda _, r: reused.append(r))
    assert 1 <= saved == sum(reused) < POINTS
    assert resumed.to_json() == unbroken.to_json()


@pytest.mark.slow
def test_a_killed_worker_process_changes_nothing(study, unbroken, monkeypatch):
    submit, killed = pools.Processes.submit, []

    def submit_and_kill(pool, job):
        future = submit(pool, job)
        if not killed:
            killed.extend(pool._busy[future]._processes)
            os.kill(killed[0], signal.SIGKILL)
        return future

    monkeypatch.setattr(pools.Processes, "submit", submit_and_kill)
    assert studies.sweep(study, workers=2).to_json() == unbroken.to_json()
    assert killed


def test_ctrl_c_while_a_worker_starts_leaves_no_traceback(study, monkeypatch, capfd):
    from loky.backend import fork_exec

    start, started = fork_exec.fork_exec, []

    def start_and_interrupt(*arguments, **options):
        started.append(psutil.Process(start(*arguments, **options)))
        os.kill(os.getpid(), signal.SIGINT)
        return started[-1].pid

    monkeypatch.setattr(fork_exec, "fork_exec", start_and_interrupt)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            studies.sweep(study, workers=2)
    finally:
        signal.signal(signal.SIGINT, handler)
    wait_for(lambda: not any(map(alive, started)))
    assert started
    assert "Traceback" not in "".join(capfd.readouterr())


def test_a_worker_that_hangs_is_ended_and_the_rest_go_on(monkeypatch):
    submit, hung = pools.Processes.submit, []

    def submit_and_hang(pool, job):
        with monkeypatch.context() as patch:
            patch.setattr(pools, "GRACE_SECONDS", 0 if hung else -job.seconds)
            future = submit(pool, job)
        if not hung:
            hung.extend(map(psutil.Process, pool._busy[future]._processes))
            hung[0].suspend()
        return future

    monkeypatch.setattr(pools.Processes, "submit", submit_and_hang)
    study = hanger(sweep={"design.target_beta": [2, 3]})
    first, second = studies.sweep(study, workers=1, time_limit=600).points
    assert (first.status, second.status) == ("error", "converged")
    assert "time limit of 600 s" in first.message
    assert not alive(hung[0])


def test_a_sweep_ends_without_psutil_or_pgrep(tmp_path):
    (tmp_path / "psutil.py").write_text("raise ImportError")
    study = written(hanger(sweep={"design.target_beta": [2, 3]}), tmp_path)
    bare = os.environ | {"PATH": str(tmp_path), "PYTHONPATH": str(tmp_path)}
    command = [*COMMAND, "sweep", study, "--workers", "2"]
    run = subprocess.run(command, cwd=ROOT, env=bare, capture_output=True, text=True, timeout=120)
    assert run.returncode == 0
    assert "psutil is missing" in run.stderr
    assert "Traceback" not in run.stderr


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_numbers(study, unbroken, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    workers = []

    def start_worker():
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address=127.0.0.1:0", f"--local-directory={tmp_path}"]
        workers.append(subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL))

    def busy():
        return any(worker.processing for worker in list(cluster.scheduler.workers.values()))

    with (
        ThreadPoolExecutor(1) as thread,
        distributed.LocalCluster(
            n_workers=0, scheduler_kwargs={"dashboard": False}, **local
        ) as cluster,
    ):
        try:
            start_worker()
            running = thread.submit(studies.sweep, study, cluster=cluster.scheduler_address)
            wait_for(busy)
            workers[0].kill()
            start_worker()
            assert running.result(timeout=300).to_json() == unbroken.to_json()
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


@pytest.mark.slow
def test_one_designs_samples_give_the_same_numbers_on_a_cluster(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    sent, send = [], samples._Sender.__call__
    monkeypatch.setattr(threads, "_WORTH_SENDING", 1)
    monkeypatch.setattr(samples._Sender, "__call__", lambda *a: sent.append(a[1]) or send(*a))
    rough = {"design.starts": 1, "reliability.cov": 0.1, "reliability.level": "mechanism"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, scheduler_kwargs={"dashboard": False},
        worker_dashboard_address="127.0.0.1:0", local_directory=str(tmp_path), **local,
    ) as cluster:  # fmt: skip
        for run, name in (
            (studies.design, "ten-bar"),
            (studies.analyze, "braced-frame-brittle"),
            (studies.analyze, "footbridge"),
        ):
            given = studies.load(name, rough)
            sent.clear()
            assert run(given, cluster=cluster.scheduler_address).to_json() == run(given).to_json()
            assert sent


@pytest.mark.parametrize("command", ["sweep", "design", "analyze"])
def test_a_scheduler_that_does_not_answer_is_bad_input(command, study, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        run = betaopt(command, written(study, tmp_path), "--cluster", address)
    assert run.exit_code == 2
    assert f"Cannot reach a Dask scheduler at {address}" in run.stderr
