"""The programs `ipdual` and `ipdual-cbc`. `python -m ipdual` is the first of them."""

import signal
import sys

from . import _native


def _give_up_ctrl_c() -> None:
    """Python's handler only sets a flag, which nothing would look at before a program ends."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def _run(is_cbc: bool) -> int:
    _give_up_ctrl_c()
    return _native.run_program(sys.argv[1:], is_cbc)


def main() -> int:
    """Runs `ipdual` on this process's arguments, and gives its exit code."""
    return _run(is_cbc=False)


def main_as_cbc() -> int:
    """Runs `ipdual-cbc` on this process's arguments, and gives its exit code."""
    return _run(is_cbc=True)


if __name__ == "__main__":
    sys.exit(main())
