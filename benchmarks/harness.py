"""One run in a process of its own, with its time and peak memory; and tables of such runs."""

import json
import math
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
POLL_S = 0.05
POLLS_PER_CENSUS = 10
"""Listing a process's descendants reads every process of the machine, so it is done less often."""
CLOCK_FILE = "RUC_BENCHMARK_CLOCK"


@dataclass(frozen=True)
class Measured:
    seconds: float
    peak_mb: float
    """Resident memory, summed over the process and its workers."""
    stopped: bool = False
    """Whether it reached its cap, so that ``seconds`` is a lower bound."""
    failure: str = ""
    answer: dict[str, Any] = field(default_factory=dict)
    stderr: str = ""

    @property
    def finished(self) -> bool:
        return not (self.stopped or self.failure)

    def cell(self, name: str, form: str = ",.2f") -> str:
        """One value of the answer, or why there is none."""
        return format(self.answer[name], form) if self.finished else self.failure or "stopped"

    def time_cell(self) -> str:
        return (
            "failed" if self.failure else f"{'> ' * self.stopped}{self.seconds:,.{1 + (self.seconds < 10)}f}"
        )

    def cells(self, name: str = "cost") -> list[str]:
        return [self.cell(name), self.time_cell(), f"{self.peak_mb:,.0f}"]


def measure(
    job: Callable[..., dict[str, Any]], *arguments: Any, cap_s: float = math.inf, **keywords: Any
) -> Measured:
    """Call a module's function in a new process. Its ``clock()`` is timed, or else the process."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "job"
        path.write_bytes(pickle.dumps((job, arguments, keywords)))
        program = "import sys; from benchmarks.harness import work; work(sys.argv[1])"
        measured = watch([sys.executable, "-c", program, str(path)], cap_s)
        return replace(measured, answer=pickle.loads(path.read_bytes())) if measured.finished else measured


def work(path: str) -> None:
    job, arguments, keywords = pickle.loads(Path(path).read_bytes())
    Path(path).write_bytes(pickle.dumps(job(*arguments, **keywords)))


@contextmanager
def clock() -> Iterator[None]:
    """Inside a job, the part that is timed and capped."""

    def note(*moments: float) -> None:
        if path := os.environ.get(CLOCK_FILE):
            Path(f"{path}.new").write_text(json.dumps(moments))
            os.replace(f"{path}.new", path)

    began = time.time()
    note(began)
    yield
    note(began, time.time())


def watch(command: Sequence[str], cap_s: float = math.inf, checkout: Path = ROOT) -> Measured:
    """Run a command to its end, or stop it and its workers at the cap."""
    import psutil

    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as errors:
        clock_file, began = Path(folder) / "clock", time.time()

        def seconds() -> float:
            moments = [*(json.loads(clock_file.read_text()) if clock_file.exists() else [began]), time.time()]
            return moments[1] - moments[0]

        environment = os.environ | {CLOCK_FILE: str(clock_file)}
        process = psutil.Popen(
            command, cwd=checkout, env=environment, stdout=subprocess.DEVNULL, stderr=errors
        )
        try:
            peak_mb = _peak_mb(process, lambda: seconds() < cap_s)
            taken_s, stopped = seconds(), process.poll() is None
        finally:
            if process.poll() is None:
                for member in [*process.children(recursive=True), process]:
                    with suppress(psutil.Error):
                        member.kill()
                process.wait()
        errors.seek(0)
        said = errors.read().decode(errors="replace").strip()
        if stopped or process.returncode == 0:
            return Measured(taken_s, peak_mb, stopped, stderr=said)
        said = said or f"exit code {process.returncode}"
        print(said, file=sys.stderr)
        return Measured(taken_s, peak_mb, failure=said.splitlines()[-1][:80])


def _peak_mb(process: Any, may_go_on: Callable[[], bool]) -> float:
    import psutil

    peak_bytes, polls, family = 0, 0, [process]
    while process.poll() is None and may_go_on():
        if polls % POLLS_PER_CENSUS == 0:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
        now_bytes = 0
        for member in family:
            with suppress(psutil.Error):
                now_bytes += member.memory_info().rss
        peak_bytes, polls = max(peak_bytes, now_bytes), polls + 1
        time.sleep(POLL_S)
    return peak_bytes / 1e6


def peer_cap_s(ours: Measured) -> float:
    """Four times our time, but at least half a minute and at most a minute more than ours."""
    return max(30.0, min(4 * ours.seconds, ours.seconds + 60))


def ratio_cell(pairs: Iterable[tuple[Measured, Measured]]) -> str:
    """The geometric mean of the peer's time over ours. It is a bound if a peer was stopped."""
    listed = list(pairs)
    if not listed or any(not ours.finished or peer.failure for ours, peer in listed):
        return ""
    ratio = math.prod(peer.seconds / ours.seconds for ours, peer in listed) ** (1 / len(listed))
    return f"{'> ' * any(peer.stopped for _, peer in listed)}{ratio:.2f}"


def print_heading(*headings: str) -> None:
    print_row(*headings)
    print("|" + "---|" * len(headings), flush=True)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(str(cell).replace("|", "/") for cell in cells) + " |", flush=True)


def print_duel_heading(subject: str, peer: str) -> None:
    print_heading(subject, "ruc $", "s", "MB", f"{peer} $", "s", "MB", f"{peer}'s time over ours")


def print_duel(label: str, ours: Measured, peer: Measured) -> None:
    print_row(label, *ours.cells(), *peer.cells(), ratio_cell([(ours, peer)]))


def choose(arguments: Sequence[str], known: Iterable[str]) -> list[str]:
    """The rows that the arguments name, or all of them."""
    names = list(known)
    if unknown := [argument for argument in arguments if argument not in names]:
        sys.exit(f"there is no row {unknown[0]}; choose among {', '.join(names)}")
    return list(arguments or names)
