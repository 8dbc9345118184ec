import subprocess
import sysconfig
from collections.abc import Callable
from pathlib import Path

import pytest


@pytest.fixture
def battery(tmp_path: Path) -> Callable[..., subprocess.CompletedProcess[str]]:
    """The command that the wheel has installed, in an empty folder."""
    script = Path(sysconfig.get_path("scripts"), "battery")
    return lambda *words: subprocess.run([script, *words], cwd=tmp_path, capture_output=True, text=True)
