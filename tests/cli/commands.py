"""Run the firmcap command as a user does, in a process of its own."""

import json
import os
import signal
import subprocess
import sys
import sysconfig
from contextlib import contextmanager

from benchmarks.servers import wait_for

FIRMCAP = [sys.executable, "-P", "-m", "cli"]

# By hand: firm capacity pays where it saves 2.5 hours of shedding, so 80 MW is built and 20 + 10 MWh is shed. One
# more MW of wind saves 0.1 + 0.2 MWh, against 2 MWh for perfect capacity: a credit of 0.15.
KINK_JOB = {
    "market": {"voll": 1000, "price_cap": 500},
    "resources": [
        {"name": "firm", "type": "thermal", "investment_cost": 2500},
        {"name": "wind", "type": "renewable", "profile": "wind"},
    ],
}
# Minutes of solving, so that it is certain to be interrupted.
SLOW_JOB = {
    "outages": {"draws": 100_000_000},
    "resources": [
        {
            "name": "gas",
            "type": "thermal",
            "existing_mw": 100,
            "forced_outage_rate": 0.3,
            "unit_size_mw": 1,
            "mean_repair_hours": 1,
        }
    ],
}


def write_kink(folder, job=KINK_JOB):
    """job.json, and the same five hours in each of 2021.csv to 2024.csv."""
    (folder / "job.json").write_text(json.dumps(job))
    hours = list(enumerate(zip([100, 90, 80, 70, 60], [0.1, 0.2, 0.9, 0.5, 0.5], strict=True)))
    for year in range(2021, 2025):
        rows = [f"{year}-01-01T0{hour}:00:00-06:00,{load},{wind}\n" for hour, (load, wind) in hours]
        (folder / f"{year}.csv").write_text("timestamp,load_mw,wind\n" + "".join(rows))


def environment(**variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("FIRMCAP_", "FORCE_"))}
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    return inherited | {"PATH": path, "COLUMNS": "80", "no_proxy": "127.0.0.1"} | variables


def _finished(command, folder, status, variables):
    done = subprocess.run(command, cwd=folder, env=environment(**variables), capture_output=True, timeout=900)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def firmcap(folder, *arguments, status=0, **variables):
    return _finished([*FIRMCAP, *map(str, arguments)], folder, status, variables)


def shell(folder, script):
    return _finished(["sh", "-ec", script], folder, 0, {})


def rows(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def _heed_signals():
    """Tests run under `nohup` or in the background would hand their ignored signals down to the command."""
    for number in (signal.SIGHUP, signal.SIGINT):
        signal.signal(number, signal.SIG_DFL)


@contextmanager
def running(folder, *arguments, **variables):
    """A command in a process group of its own, as a shell starts it, with a way to wait for what it says."""
    log = folder / "stderr.txt"
    with log.open("wb") as stderr:
        process = subprocess.Popen(
            [*FIRMCAP, *map(str, arguments)],
            cwd=folder,
            env=environment(**variables),
            stdout=subprocess.PIPE,
            stderr=stderr,
            process_group=0,
            preexec_fn=_heed_signals,
        )

    def said(text):
        wait_for(lambda: process.poll() is not None or text in log.read_text(), repr(text), seconds=600)
        assert text in log.read_text()
        return log.read_text()

    with process:
        try:
            yield process, said
        finally:
            process.kill()
