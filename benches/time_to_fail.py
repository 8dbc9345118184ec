"""Times how soon `stream` and PractRand fail the same words from a pipe.

    python3 benches/time_to_fail.py target/release/battery RNG_test < LIST

Each line of LIST is a name, the bits in a word, the bytes at which PractRand is known to fail it, and a
shell command that writes the words. PractRand is told to look there first, since each of its looks takes
up to a second. It is stopped once it is far behind, and its time then counts as if it had failed.
"""

import os
import signal
import statistics
import subprocess
import sys
import time

# Left to itself it first looks after two seconds, which is about here.
FIRST_LOOK = 1 << 29


def run(command: str, limit: float | None = None) -> tuple[float, str]:
    """Its seconds, and its output."""
    began = time.perf_counter()
    pipes = subprocess.Popen(command, shell=True, stdout=subprocess.PIPE, text=True, start_new_session=True)
    try:
        output = pipes.communicate(timeout=limit)[0]
    except subprocess.TimeoutExpired:
        os.killpg(pipes.pid, signal.SIGKILL)
        output = pipes.communicate()[0]
    return time.perf_counter() - began, output


def main(program: str, peer: str) -> None:
    ratios, missed = [], []
    for name, bits, known, writer in (line.strip().split(maxsplit=3) for line in sys.stdin.readlines()):
        ours, report = run(f"{writer} | {program} run stream --format u{bits} --max-bytes 16GiB --no-archive")
        if "\nFAIL" not in report:
            missed.append(name)
            print(f"{name}: not failed in {ours:.2f} s", flush=True)
            continue
        options = f"stdin{bits} -tlmin {min(int(known), FIRST_LOOK) >> 10}KB -tlmax 16GB -multithreaded"
        theirs, report = run(f"{writer} | {peer} {options}", min(2 + 25 * ours, 6 + ours))
        ratios.append(theirs / ours)
        print(f"{name}: {ours:.3f} s against {'' if 'FAIL' in report else 'over '}{theirs:.3f} s", flush=True)
    sooner = sum(ratio > 1 for ratio in ratios)
    print(f"Sooner on {sooner} of {len(ratios)}, and {statistics.median(ratios):.1f} times in the median.")
    print(f"Not failed: {', '.join(missed) or 'none'}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
