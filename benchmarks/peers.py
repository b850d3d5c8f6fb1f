"""Other tools, run where they are installed. Only the times of dist-m4ri include start-up."""

import shutil
import subprocess
import tempfile
from importlib.util import find_spec
from pathlib import Path

from harness import timed, timed_in_child

import distverify as dv


def installed():
    found = {"dist-m4ri": shutil.which("dist_m4ri"), "Qubitserf": find_spec("qubitserf")}
    return [name for name, place in found.items() if place]


def takes(code):
    return isinstance(code, dv.CSSCode) and code.q == 2


def dist_m4ri(code, threads, seconds, *flags):
    """Its (lower, upper) and the seconds taken, for each sector in turn; 0 stands for no bound."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("x.mtx", "z.mtx")]
        dv.save(code, paths[0], path_z=paths[1])
        for checks, stabilizers in (paths, paths[::-1]):
            command = ["dist_m4ri", "debug=0", f"finH={checks}", f"finG={stabilizers}", *flags]
            command += [f"threads={threads}", f"timeout={max(seconds, 0.001):.3f}"]
            done, taken = timed(subprocess.run, command, capture_output=True, text=True, check=True)
            lower, upper, _ = (abs(int(number)) for number in done.stdout.split()[-3:])
            yield (lower, upper), taken


def _qubitserf(hx, hz, threads):
    from qubitserf import distfind

    return lambda: distfind.css_distance(hx, hz, method="cc", threads=threads)


def prove(peer, code, threads, timeout):
    """The distance by the peer's cluster search and its seconds, or None if the time ran out."""
    if peer == "dist-m4ri":
        distances, total = [], 0.0
        for (lower, upper), taken in dist_m4ri(code, threads, timeout, "method=2", "smax=0"):
            total += taken
            if lower != upper or total > timeout:
                return None
            distances.append(upper)
        return min(distances), total
    return timed_in_child(timeout, _qubitserf, code.hx, code.hz, threads)
