"""Projects a run onto more cores, from the times in its report.

    python3 benches/cores.py target/release/battery REPORT.json

The report is of a built-in battery on a generator that can jump, run with `--profile`.
`docs/performance.md` has the model.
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
# A run is followed in about so many steps.
TICKS = 1000


@dataclass(frozen=True)
class Task:
    name: str
    start: int
    memory: int
    # The bytes that go by while it runs.
    span: int
    # The seconds for each of those: its own, those that must be in order, and those to make what it reads.
    cost: float
    in_order: float
    making: float


def seconds_for_a_byte(program: str, spec: str) -> float:
    size, began = 1 << 32, time.perf_counter()
    subprocess.run(
        [program, "emit", "--gen", spec, "--bytes", str(size)], stdout=subprocess.DEVNULL, check=True
    )
    return (time.perf_counter() - began) / size


def tasks_of(report: dict[str, Any], plan: dict[str, Any], making: float) -> list[Task]:
    if "test_seconds_in_order" not in report:
        sys.exit("The run must be made with --profile.")
    times, tasks = report["test_seconds"], []
    for test in sorted(plan["tests"], key=lambda test: test["offset"]):
        if (name := test["test"]) in times:
            # A test that reads one word in many still has them all made.
            made = (
                test["bytes"] if "word in" in test["bits"] and plan["bytes"] else report["test_bytes"][name]
            )
            span = max(made if plan["bytes"] else report["bytes"], 1)
            cost, in_order = times[name] / span, report["test_seconds_in_order"][name] / span
            tasks.append(
                Task(name, test["offset"], test["memory"], span, cost, in_order, making * made / span)
            )
    return tasks


def paces(places: dict[Task, float], cores: float) -> dict[Task, float]:
    """The bytes that each gets through in a second. The hindmost are served first.

    Tasks at one place share their words. One that cannot keep up with the others has its words made again.
    """
    found: dict[Task, float] = {}
    for place in sorted({(task.start, place) for task, place in places.items()}):
        group = sorted(
            (task for task in places if (task.start, places[task]) == place), key=lambda task: task.in_order
        )
        while group:
            pace = cores / (sum(task.cost for task in group) + max(task.making for task in group))
            if pace * group[-1].in_order <= 1:
                return found | dict.fromkeys(group, pace)
            slowest = group.pop()
            found[slowest] = min(1 / slowest.in_order, cores / (slowest.cost + slowest.making))
            cores -= found[slowest] * (slowest.cost + slowest.making)
    return found


def duration(tasks: list[Task], cores: int, memory: int) -> float:
    """Tasks start in order, as memory allows."""
    waiting, clock = list(tasks), 0.0
    tick = sum(task.cost * task.span for task in tasks) / cores / TICKS
    places: dict[Task, float] = {}
    while waiting or places:
        while waiting and (not places or sum(task.memory for task in places) + waiting[0].memory <= memory):
            places[waiting.pop(0)] = 0
        moving = {task: pace for task, pace in paces(places, cores).items() if pace > 0}
        step = min(tick, *((task.span - places[task]) / pace for task, pace in moving.items()))
        places |= {task: places[task] + pace * step for task, pace in moving.items()}
        places, clock = (
            {task: place for task, place in places.items() if place < task.span - 0.5},
            clock + step,
        )
    return clock


def main(program: str, path: str) -> None:
    report = json.loads(Path(path).read_text())
    name, spec = report["battery"]["name"], report["source"]["spec"]
    command = [program, "run", name, "--gen", spec, "--dry-run", "--json"]
    plan = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    tasks = tasks_of(report, plan, seconds_for_a_byte(program, spec))
    alone, two = (duration(tasks, cores, plan["memory"]) for cores in (1, 2))
    print(f"{name}: {alone:.0f} s on one core, and {two:.0f} s on two; the run took {report['seconds']:.0f}")
    in_order, longest = max((task.in_order * task.span, task.name) for task in tasks)
    print(f"{longest} has {in_order:.1f} s in order")
    for cores, memory in itertools.product(CORES, (plan["memory"], OFFERED)):
        ratio = alone / duration(tasks, cores, memory)
        print(f"{cores} cores, {memory / 2**30:.1f} GiB: {ratio:.1f} times as fast")


if __name__ == "__main__":
    main(*sys.argv[1:])
