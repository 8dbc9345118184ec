"""Reports, the command, and living in a Python process."""

import _thread
import inspect
import multiprocessing
import pickle
import signal
import threading
from collections.abc import Callable
from pathlib import Path
from subprocess import CompletedProcess

import pytest
import rng_battery
from numpy.random import default_rng
from rng_battery import Builtin, Progress, Report


def test_a_report_is_the_commands(battery: Callable[..., CompletedProcess[str]], tmp_path: Path) -> None:
    report = rng_battery.run("small.toml", Builtin("randu"), only=["spectral_3d", "gap"])
    ran = battery("run", "small.toml", "--gen", "randu", "--only", "spectral_3d,gap", "--json")
    assert ran.returncode == 1 and Report(ran.stdout).rows == report.rows
    report.save(tmp_path / "r.json")
    assert battery("report", "show", "r.json").stdout == f"{report}\n"
    assert battery("report", "repeat", "r.json").stderr == "The results agree with the report's.\n"
    assert battery("run", "--nonsense").returncode == 2
    assert battery("--version").stdout == f"battery {rng_battery.__version__}\n"

    assert not report and report.failures[0].test == "spectral_3d"
    assert report.to_records()[0]["p"] == report.to_dict()["results"][0]["p"]
    assert pickle.loads(pickle.dumps(report)).rows == Report.load(tmp_path / "r.json").rows
    with pytest.raises(AssertionError, match=r"FAIL: .* most clearly spectral_3d .* simulation"):
        assert report.passed, report


def test_a_name_stays_text_in_a_notebook() -> None:
    page = rng_battery.run("stream", default_rng(1), max_bytes=1 << 16, name='"><b>')._repr_html_()
    assert page.startswith("<iframe") and page.count("<") == 2 and "&amp;lt;b&amp;gt;" in page


def test_other_threads_run_but_cannot_draw_and_ctrl_c_ends_the_run(monkeypatch: pytest.MonkeyPatch) -> None:
    # A shell starts a background job with SIGINT ignored, and Python then leaves it so.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    rng, begun, drew = default_rng(1), threading.Event(), []

    def meddle() -> None:
        begun.wait()
        drew.append(rng.bit_generator.lock.acquire(blocking=False))
        _thread.interrupt_main()

    # The line of progress shows that the run is under way.
    monkeypatch.setattr("builtins.print", lambda *_, **__: begun.set())
    threading.Thread(target=meddle, daemon=True).start()
    with pytest.raises(KeyboardInterrupt) as interruption:
        rng_battery.run("stream", rng, max_bytes="4GiB", progress=True)
    assert drew == [False] and vars(interruption.value)["report"].verdict == "incomplete"
    drawing = threading.Thread(target=rng.random, daemon=True)
    drawing.start()
    drawing.join(60)
    assert not drawing.is_alive()


def test_progress_is_shown_and_wiped(capsys: pytest.CaptureFixture[str]) -> None:
    rng, seen = default_rng(1), list[Progress]()

    def slow(count: int) -> bytes:
        threading.Event().wait(0.02)
        return rng.bytes(count)

    rng_battery.run("stream", slow, max_bytes="128KiB", progress=seen.append)
    assert 0 < seen[-1].bytes <= seen[-1].total_bytes == 1 << 17
    rng_battery.run("stream", slow, max_bytes="128KiB", progress=True)
    shown = capsys.readouterr().err
    assert "MiB read" in shown and shown.endswith(" \r")


def brief(seed: int) -> Report:
    return rng_battery.run("small", Builtin("int2", seed), only="exact_spectral,birthday_2d", threads=2)


def test_a_forked_worker_does_not_hang() -> None:
    before = brief(1)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(brief, [1, 2]).get(120)[0].rows == before.rows


def test_the_keywords_are_the_flags_and_advice_names_them(
    battery: Callable[..., CompletedProcess[str]],
) -> None:
    keywords = set(inspect.signature(rng_battery.run).parameters) - {"battery", "source", "name", "progress"}
    assert {"bits", "range", "max_bytes", "keep_going", "length"} < keywords
    flags = battery("run", "--help").stdout
    assert all(f"--{keyword.replace('_', '-')} " in flags for keyword in keywords)
    with pytest.raises(TypeError, match="unexpected keyword argument 'max_byte'"):
        rng_battery.run("small", default_rng(1), max_byte=1)

    narrow = default_rng(1).integers(0, 1 << 31, 50_000, "u4").tobytes()
    assert "give bits=31." in str(rng_battery.run("stream", narrow, only="bit_frequency"))
    with pytest.raises(rng_battery.Error, match=r"cannot read --bits 3: .* range=\(1, 6\)"):
        rng_battery.run("stream", [1, 5, 3, 6, 2, 4, 4] * 50, name="--bits 3")
