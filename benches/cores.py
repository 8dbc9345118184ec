"""Projects a run onto more cores, from the times in its report.

    python3 benches/cores.py target/release/battery REPORT.json

The report is of a built-in battery on a generator that can jump. `docs/performance.md` has the model.
"""

import itertools
import json
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CORES = (16, 64)
OFFERED = 16 << 30
# The share of a kind's time that a profile leaves in order: of those whose blocks any thread digests,
DIGESTED = {
    "bit_frequency": 0.1,
    "blank_words": 0.1,
    "byte_run": 0.1,
    "near_repeats": 0.2,
    "bit_bursts": 0.25,
    "bursts": 0.25,
    "repeated_blocks": 0.4,
    "word_collision": 0.15,
}
# and of one whose rounds are judged two at a time.
IN_ORDER = DIGESTED | {"close_pairs": 0.6}


@dataclass
class Task:
    name: str
    start: int
    memory: int
    # The bytes that go by while it runs, its time, and the part of that which no two threads can share.
    span: int
    seconds: float
    in_order: float


def seconds_for_a_byte(program: str, spec: str) -> float:
    size, began = 1 << 32, time.perf_counter()
    subprocess.run(
        [program, "emit", "--gen", spec, "--bytes", str(size)], stdout=subprocess.DEVNULL, check=True
    )
    return (time.perf_counter() - began) / size


def tasks_of(report: dict[str, Any], plan: dict[str, Any], making: float, is_shared: bool) -> list[Task]:
    """Each test with the making of its words, which are made once for its pass or else for it alone."""
    times, read, tasks = report["test_seconds"], report["test_bytes"], []
    tests = [test for test in plan["tests"] if test["test"] in times]
    for start in sorted({test["offset"] for test in tests}):
        together = {test["test"]: test for test in tests if test["offset"] == start}
        # A test that reads one word in many still has them all made.
        made = {
            name: test["bytes"] if "word in" in test["bits"] else read[name]
            for name, test in together.items()
        }
        for name, test in together.items():
            # Tests that take digests never fall behind each other.
            is_digested = test["kind"] in DIGESTED
            group = [made[other] for other in together if is_shared or together[other]["kind"] in DIGESTED]
            own = made[name] * (max(group) / sum(group) if is_shared or is_digested else 1)
            span = made[name] if plan["bytes"] else report["bytes"]
            in_order = times[name] * IN_ORDER.get(test["kind"], 1)
            tasks.append(
                Task(name, start, test["memory"], max(span, 1), times[name] + own * making, in_order)
            )
    return tasks


def shares(tasks: list[Task], cores: float) -> dict[str, float]:
    """The cores that each gets. They move through the words together, but for those that cannot keep up."""
    rates, cost = {}, sum(task.seconds / task.span for task in tasks)
    for task in sorted(tasks, key=lambda task: task.span / task.in_order):
        own = task.seconds / task.span
        rates[task.name] = min(task.seconds / task.in_order, cores * own / max(cost, own))
        cores, cost = cores - rates[task.name], cost - own
    return rates


def duration(tasks: list[Task], cores: int, memory: int) -> float:
    """Tasks start in order, as memory allows, and an earlier pass gets the cores first."""
    waiting, left, clock = list(tasks), {task.name: task.seconds for task in tasks}, 0.0
    live: list[Task] = []
    while waiting or live:
        while waiting and (not live or sum(task.memory for task in live) + waiting[0].memory <= memory):
            live.append(waiting.pop(0))
        rates: dict[str, float] = {}
        for start in sorted({task.start for task in live}):
            rates |= shares([task for task in live if task.start == start], cores - sum(rates.values()))
        step = min(left[name] / rate for name, rate in rates.items() if rate > 1e-12)
        clock += step
        for name, rate in rates.items():
            left[name] -= rate * step
        live = [task for task in live if left[task.name] > 1e-9]
    return clock


def main(program: str, path: str) -> None:
    report = json.loads(Path(path).read_text())
    name, spec = report["battery"]["name"], report["source"]["spec"]
    command = [program, "run", name, "--gen", spec, "--dry-run", "--json"]
    plan = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    making = seconds_for_a_byte(program, spec)
    shared, apart = (tasks_of(report, plan, making, is_shared) for is_shared in (True, False))
    alone, longest = sum(task.seconds for task in shared), max(shared, key=lambda task: task.in_order)
    print(f"{name}: {alone:.0f} s on one core; {longest.name} has {longest.in_order:.1f} s in order")
    for cores, memory in itertools.product(CORES, (plan["memory"], OFFERED)):
        least, most = (alone / duration(tasks, cores, memory) for tasks in (apart, shared))
        print(f"{cores} cores, {memory / 2**30:.1f} GiB: {least:.1f} to {most:.1f} times as fast")


if __name__ == "__main__":
    main(*sys.argv[1:])
