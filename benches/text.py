"""Times the reading of numbers as text, beside `numpy.loadtxt`.

    python3 benches/text.py target/release/battery

Our time is that of the whole program, with one cheap test. NumPy's is that of the call alone.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy

NUMBERS = 20_000_000
ROUNDS = 5


def compare(program: str, name: str, lines: Iterable[str], flags: list[str], **options: Any) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "numbers")
        with path.open("w") as file:
            file.writelines(f"{line}\n" for line in lines)
        command = [program, "run", "stream", "--only", "bits", "--no-archive", "--file", str(path), *flags]
        our_times, their_times = [], []
        for _ in range(ROUNDS):
            began = time.perf_counter()
            subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
            between = time.perf_counter()
            numpy.loadtxt(path, **options)
            their_times.append(time.perf_counter() - between)
            our_times.append(between - began)
        ours, theirs = statistics.median(our_times), statistics.median(their_times)
        size = path.stat().st_size >> 20
    print(f"{name}, {size} MiB: {ours:.3f} s against {theirs:.3f} s, {theirs / ours:.1f} times as fast")


def main(program: str) -> None:
    generator = numpy.random.default_rng(0)
    words = generator.integers(1 << 32, size=NUMBERS).tolist()
    compare(program, "whole numbers", map(str, words), [], dtype=numpy.uint32)
    compare(program, "fractions", map(repr, generator.random(NUMBERS).tolist()), [])
    rows = (f"{index},{word},{index % 7}" for index, word in enumerate(words))
    compare(program, "a CSV column", rows, ["--column", "2"], dtype=numpy.uint32, delimiter=",", usecols=1)


if __name__ == "__main__":
    main(*sys.argv[1:])
