"""Time sweeps of lin-2 from the command line, start-up and plot included, and measure their memory."""

import argparse
import contextlib
import csv
import sys
import tempfile
import time
from pathlib import Path

import psutil

COLUMNS = ("points", "optimal", "seconds", "CPU seconds", "client MB", "largest worker MB", "all at once MB")


def command(points, out):
    """Ten supply temperatures, so that states must be found anew, by as many prices as it takes."""
    prices = ",".join(f"{400 + 1600 * step / (points // 10):g}" for step in range(points // 10))
    temperatures = ",".join(map(str, range(60, 260, 20)))
    vary = ["--vary", f"electricity.buy={prices}", "--vary", f"streams.HP3.t_supply={temperatures}"]
    return [sys.executable, "-m", "minimalwhen", "sweep", "lin-2", *vary, "--out", out]


def measure(points, options):
    """Memory is the peak resident size, sampled ten times a second."""
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryFile() as log:
        start, peaks, total, cpu = time.monotonic(), {}, 0, {}
        client = psutil.Popen([*command(points, out), *options], stdout=log, stderr=log)
        while client.poll() is None:
            with contextlib.suppress(psutil.Error):
                sizes = {process: process.memory_info().rss / 1e6 for process in [client, *client.children()]}
                total = max(total, sum(sizes.values()))
                for process, size in sizes.items():
                    peaks[process.pid] = max(peaks.get(process.pid, 0), size)
                    cpu[process.pid] = sum(process.cpu_times()[:2])
            time.sleep(0.1)
        seconds = time.monotonic() - start
        if client.returncode:
            log.seek(0)
            sys.exit(log.read().decode())
        with (Path(out) / "sweep.csv").open(encoding="utf-8") as table:
            statuses = [row["status"] for row in csv.DictReader(table)]
    memory = [f"{size:.0f}" for size in (peaks.pop(client.pid), max(peaks.values(), default=0), total)]
    return [len(statuses), statuses.count("optimal"), f"{seconds:.1f}", f"{sum(cpu.values()):.1f}", *memory]


def main():
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options, such as --workers=1, go to the sweep.")
    parser.add_argument("points", nargs="*", type=int, default=[100, 1000], help="multiples of ten")
    arguments, options = parser.parse_known_args()
    print("|", " | ".join(COLUMNS), "|\n|", " | ".join("---" for _ in COLUMNS), "|")
    for points in arguments.points:
        print("|", " | ".join(map(str, measure(points, options))), "|", flush=True)


if __name__ == "__main__":
    main()
