"""Time `betaopt design` beside one analysis of its design by a peer, as whole processes.

    python -m tests.benchmarks.run ten-bar my-tower.toml
    python -m tests.benchmarks.run --no-peers --family 100,1000,roof:2000
    python -m tests.benchmarks.run --table --classics FOLDER

The peers need the extras `benchmark` and `validation`. It runs on Linux and macOS.
"""

import argparse
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import threading
import time
from importlib.util import find_spec
from pathlib import Path

from tests.benchmarks.family import FAMILIES
from tests.benchmarks.table import CLASSICS, ROWS, Row

BETAOPT = [sys.executable, "-c", "from studies.cli import main; main()"]
ROW = "{:<24} {:<23} {:>8} {:>5} {:>8} {:>7} {:>13} {:>6} {:>5}  {}"
PEERS = {
    "linprog": ("OpenTURNS + linprog", "openturns", "peer", "linprog"),
    "warm": ("OpenTURNS + warm LP", "openturns", "peer", "warm"),
    "opensees": ("beside OpenSees", "openseespy", "path"),
}
"""Each one's label, the package that it needs, and its module here with its arguments."""


def timed(command, limit, given=None):
    """The JSON that a process prints (None if it fails), its seconds, peak megabytes and paces."""
    with tempfile.TemporaryFile("w+") as source, tempfile.TemporaryFile("w+") as output:
        json.dump(given, source)
        source.seek(0)
        before, began = pace(), time.perf_counter()
        process = subprocess.Popen(command, stdin=source, stdout=output, stderr=subprocess.DEVNULL)
        watchdog = threading.Timer(limit, process.kill)
        watchdog.start()
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        watchdog.cancel()
        output.seek(0)
        text = output.read()
    paces = f"{before:.0f}, {pace():.0f}"
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return json.loads(text) if text.startswith("{") else None, seconds, megabytes, paces


def pace():
    """The milliseconds of a fixed loop. A shared machine changes its speed."""
    began = time.perf_counter()
    sum(k * k for k in range(1_000_000))
    return 1000 * (time.perf_counter() - began)


def show(name, program, result, seconds, megabytes, paces, aim=None):
    result = result or {"status": "failed, or stopped at the time limit"}
    check = result.get("check") or result
    figures = (result.get("weight"), ",.1f"), (check.get("beta"), ".3f"), (check.get("cov"), ".1%")
    cells = ["" if value is None else format(value, spec) for value, spec in figures]
    status = result.get("status", "")
    costs = f"{seconds:.1f}", aim or "", paces, f"{megabytes:.0f}"
    print(ROW.format(name, program, *costs, *cells, status), flush=True)


def measure(row, options, folder):
    study, (family, _, size) = row.study, str(row.study).partition(":")
    if family in FAMILIES and size.isdigit():
        study = Path(folder) / f"{family}-{size}.toml"
        study.write_text(FAMILIES[family](int(size)), encoding="utf-8")
    elif options.table and study in CLASSICS:
        study = options.classics / study
    settings = [word for setting in row.settings for word in ("--set", setting)]
    result, *cost = timed([*BETAOPT, row.command, str(study), "--json", *settings], options.limit)
    show(row.name, f"betaopt {row.command}", result, *cost, row.seconds)
    for label, package, module, *more in map(
        PEERS.get, row.peers if result and options.peers else ()
    ):
        if find_spec(package) is None:
            print(f"{package} is not installed, so that peer is left out.")
            continue
        peer = [sys.executable, "-m", f"tests.benchmarks.{module}", str(study), *more]
        show(row.name, label, *timed(peer, options.limit, result.get("areas")))


def rows(options):
    if options.table:
        yield from (row for row in ROWS if re.search(options.only, row.name))
    sizes = filter(None, options.family.split(","))
    families = [size if ":" in size else f"tower:{size}" for size in sizes]
    peers = ("linprog", "warm") if options.level == "mechanism" else ()
    settings = (f"reliability.level={options.level}", *options.set)
    for study in (*options.studies, *families):
        yield Row(Path(study).stem, study, None, settings, options.command, peers)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("studies", nargs="*", help="study files, or names of bundled examples")
    parser.add_argument(
        "--family", default="", help="sizes of towers, or roof:N or frame:N, by commas"
    )
    parser.add_argument("--table", action="store_true", help="the runs that the manual gives")
    parser.add_argument("--only", default="", help="a pattern for their names")
    parser.add_argument("--classics", type=Path, default=Path(), help=f"has {', '.join(CLASSICS)}")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--cold", action="store_true", help="compile anew, as after installing")
    parser.add_argument("--level", default="mechanism")
    parser.add_argument("--command", default="design", choices=["design", "analyze"])
    parser.add_argument("--no-peers", dest="peers", action="store_false")
    parser.add_argument("--limit", type=float, default=1800, help="seconds allowed to each process")
    options = parser.parse_args()
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"betaopt --help: {min(timed([*BETAOPT, '--help'], 60)[1] for _ in range(3)):.2f} s")
    heads = (
        "Study",
        "Program",
        "Seconds",
        "Aim",
        "Pace",
        "Peak MB",
        "Weight",
        "Index",
        "Cov",
        "Status",
    )
    print(ROW.format(*heads))
    with tempfile.TemporaryDirectory() as folder:
        if options.cold:
            os.environ["NUMBA_CACHE_DIR"] = folder
        for row in rows(options):
            measure(row, options, folder)


if __name__ == "__main__":
    main()
