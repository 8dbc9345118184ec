"""Times how soon `check` and PractRand fail the same words from a pipe.

    python3 benches/time_to_fail.py target/release/battery RNG_test < LIST

Each line of LIST is a name, the bits in a word, the bytes at which PractRand is known to fail it, and a
shell command that writes the words. PractRand is told to look there first, since each of its looks takes
up to a second. It is stopped once it is far behind, and its time then counts as if it had failed.
"""

import os
import re
import signal
import statistics
import subprocess
import sys
import threading
import time

# Left to itself it first looks after two seconds, which is about here.
FIRST_LOOK = 1 << 29
# The seconds that `check` is given.
PATIENCE = 40
# A failing look of ours, or a failing test of PractRand's.
FAILURE = re.compile(r"statistics +fail|FAIL")


def seconds_to_fail(command: str, limit: float) -> float | None:
    """Until it prints its first failure, if that comes within the limit."""
    began = time.perf_counter()
    with subprocess.Popen(
        command,
        shell=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    ) as pipes:
        timer = threading.Timer(limit, os.killpg, (pipes.pid, signal.SIGKILL))
        timer.start()
        has_failed = any(FAILURE.search(line) for line in pipes.stdout or ())
        seconds = time.perf_counter() - began
        timer.cancel()
        os.killpg(pipes.pid, signal.SIGKILL)
    return seconds if has_failed else None


def main(program: str, peer: str) -> None:
    ratios, missed = [], []
    for name, bits, known, writer in (line.strip().split(maxsplit=3) for line in sys.stdin.readlines()):
        options = f"--format u{bits} --time none --verbose --no-archive"
        ours = seconds_to_fail(f"{writer} | {program} check {options}", PATIENCE)
        if ours is None:
            missed.append(name)
            print(f"{name}: not failed in {PATIENCE} s", flush=True)
            continue
        options = f"stdin{bits} -tlmin {min(int(known), FIRST_LOOK) >> 10}KB -tlmax 16GB -multithreaded"
        limit = min(2 + 5 * ours, 4 + ours)
        theirs = seconds_to_fail(f"{writer} | {peer} {options}", limit)
        ratios.append((theirs or limit) / ours)
        print(f"{name}: {ours:.3f} s against {'' if theirs else 'over '}{theirs or limit:.3f} s", flush=True)
    sooner = sum(ratio > 1 for ratio in ratios)
    print(f"Sooner on {sooner} of {len(ratios)}, and {statistics.median(ratios):.1f} times in the median.")
    print(f"Not failed: {', '.join(missed) or 'none'}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
