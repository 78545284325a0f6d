"""Time `betaopt design` beside one analysis of its design by OpenTURNS, as whole processes.

    python -m tests.benchmarks.run ten-bar my-tower.toml
    python -m tests.benchmarks.run --no-peers --family 100,250,500,1000

The peers need the extra `betaopt[benchmark]`. It runs on Linux and macOS.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import threading
import time
from importlib.util import find_spec
from pathlib import Path

from tests.benchmarks.family import tower

BETAOPT = [sys.executable, "-c", "from studies.cli import main; main()"]
ROW = "{:<22} {:<26} {:>9} {:>10} {:>10} {:>7} {:>6}  {}"


def timed(command, limit, given=None):
    """The JSON that a process prints (None if it fails), its seconds, and its peak megabytes."""
    with tempfile.TemporaryFile("w+") as source, tempfile.TemporaryFile("w+") as output:
        json.dump(given, source)
        source.seek(0)
        began = time.perf_counter()
        process = subprocess.Popen(command, stdin=source, stdout=output, stderr=subprocess.DEVNULL)
        watchdog = threading.Timer(limit, process.kill)
        watchdog.start()
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        watchdog.cancel()
        output.seek(0)
        text = output.read()
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return json.loads(text) if text.startswith("{") else None, seconds, megabytes


def show(name, program, result, seconds, megabytes):
    result = result or {"status": "failed, or stopped at the time limit"}
    check = result.get("check") or result
    figures = (result.get("weight"), ",.1f"), (check.get("beta"), ".3f"), (check.get("cov"), ".1%")
    cells = ["" if value is None else format(value, spec) for value, spec in figures]
    status = result.get("status", "")
    print(
        ROW.format(name, program, f"{seconds:.1f}", f"{megabytes:.0f}", *cells, status), flush=True
    )


def measure(study, options):
    name, level = Path(study).stem, f"reliability.level={options.level}"
    command = [*BETAOPT, options.command, str(study), "--json", "--set", level]
    result, *cost = timed(command, options.limit)
    show(name, f"betaopt {options.command}", result, *cost)
    if result and options.peers and options.level == "mechanism":
        for solver in ("linprog", "warm"):
            peer = [sys.executable, "-m", "tests.benchmarks.peer", str(study), solver]
            show(name, f"OpenTURNS + {solver} LP", *timed(peer, options.limit, result.get("areas")))


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("studies", nargs="*", help="study files, or names of bundled examples")
    parser.add_argument("--family", default="", help="member counts of generated towers, by commas")
    parser.add_argument("--level", default="mechanism")
    parser.add_argument("--command", default="design", choices=["design", "analyze"])
    parser.add_argument("--no-peers", dest="peers", action="store_false")
    parser.add_argument("--limit", type=float, default=900, help="seconds allowed to each process")
    options = parser.parse_args()
    if options.peers and find_spec("openturns") is None:
        print("OpenTURNS is not installed, so the peers are left out.")
        options.peers = False

    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"betaopt --help: {min(timed([*BETAOPT, '--help'], 60)[1] for _ in range(3)):.2f} s")
    print(ROW.format("Study", "Program", "Seconds", "Peak MB", "Weight", "Index", "Cov", "Status"))
    for study in options.studies:
        measure(study, options)
    with tempfile.TemporaryDirectory() as folder:
        for members in filter(None, options.family.split(",")):
            path = Path(folder) / f"tower-of-{members}.toml"
            path.write_text(tower(int(members)), encoding="utf-8")
            measure(path, options)


if __name__ == "__main__":
    main()
