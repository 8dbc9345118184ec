"""The `battery` command, also as `python -m rng_battery`."""

import signal
import sys
import sysconfig
from pathlib import Path

from . import _native


def main() -> int:
    # The program attends to Ctrl-C itself, as it does outside Python.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    script = Path(sysconfig.get_path("scripts"), "battery") if __name__ == "__main__" else Path(sys.argv[0])
    return _native.main(["battery", *sys.argv[1:]], script.absolute())


if __name__ == "__main__":
    sys.exit(main())
