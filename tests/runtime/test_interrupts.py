import os
import signal
import subprocess
import sys
import threading

import pytest

from ruc.runtime.clock import Deadline
from ruc.solver.mip import solve_mip
from ruc.solver.program import MipLimits
from tests.oracle.programs import hard_program

pytestmark = pytest.mark.skipif(os.name != "posix", reason="signals")

PRELUDE = """
import os, signal, time
from ruc.runtime import interrupts

signal.signal(signal.SIGINT, signal.default_int_handler)
interrupts.GRACE_S = 0.1
with interrupts.ending_on_interrupt(lambda: print("interrupted", flush=True)):
    try:
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(60)
    except KeyboardInterrupt:
"""


def test_ctrl_c_during_a_mip_reaches_the_caller():
    program, _ = hard_program(equal=True)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            solve_mip(program, MipLimits(deadline=Deadline.after(60)))
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, usual)


@pytest.mark.parametrize("instead", ["time.sleep(600)", "raise ImportError"])
def test_ctrl_c_ends_the_process_whatever_a_library_makes_of_it(instead):
    ended = subprocess.run(
        [sys.executable, "-c", f"{PRELUDE}        {instead}"], capture_output=True, timeout=60
    )
    assert (ended.returncode, ended.stderr) == (130, b"")
