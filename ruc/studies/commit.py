"""A study's commitment: the SCUC, and under ``--ac-commit`` the loop in AC that follows it."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ruc.commitment.ac.hours import AcHours
from ruc.commitment.ac.loop import AcCommitment, commit_in_ac
from ruc.commitment.scuc import commit
from ruc.commitment.written import write_model
from ruc.dispatch.sced import Dispatch
from ruc.model.formulation import Formulation
from ruc.runtime.clock import Deadline, timed
from ruc.runtime.executor import Executor
from ruc.runtime.options import Options
from ruc.runtime.step_options import AcOptions, CommitmentOptions
from ruc.schema.wording.ac_commitment import deficits_sentence
from ruc.solver.outcome import Outcome, Status
from ruc.studies.time_limit import FIRST_COMMITMENT_SHARE


class Committed(NamedTuple):
    scuc: Outcome[Dispatch]
    in_ac: AcCommitment | None
    notes: list[str]
    seconds: dict[str, float]

    @property
    def dispatch(self) -> Dispatch:
        return self.in_ac.dispatch if self.in_ac else self.scuc.require()

    @property
    def timed_out(self) -> bool:
        return any(each and each.status is Status.TIME_LIMIT for each in (self.scuc, self.in_ac))


def commit_day(
    planned: Formulation,
    periods: int,
    options: Options,
    executor: Executor,
    deadline: Deadline,
    share: float,
    model_file: Path | None = None,
) -> Committed:
    """``periods`` are the day's own, before any look-ahead, and ``share`` is the commitment's of the time."""
    own, soft_deadline = CommitmentOptions.of(options), deadline.share(share)
    seconds: dict[str, float] = {}
    with timed(seconds, "commit"):
        first_deadline = soft_deadline.share(FIRST_COMMITMENT_SHARE) if options.ac_commit else soft_deadline
        # The loop in AC removes the penalties that rounding leaves, so polishing would be wasted.
        polishes = not options.ac_commit
        scuc = commit(
            planned, planned.networks(), own, first_deadline, deadline, None, executor, polishes=polishes
        )
    if model_file:
        # A model with no solution is the one that a user most wants to look into.
        write_model(planned, scuc.solution.networks() if scuc.solution else planned.networks(), model_file)
    day, in_ac, notes = scuc.require(), None, []
    if options.ac_commit:
        with timed(seconds, "ac_commit"):
            # The cuts need soft limits, whatever --ac-check does later.
            hours = AcHours(planned.case, periods, replace(AcOptions.of(options), ac_check=False), executor)
            in_ac = commit_in_ac(day, hours, own, soft_deadline, executor)
            # With no --ac, no table will list what is left.
            if options.ac == "none" and (deficits := hours.deficits_mvar(in_ac.dispatch)):
                notes.append(
                    f"in AC, the baseline still has a reactive deficit. {deficits_sentence(deficits)}"
                )
    committed = Committed(scuc, in_ac, notes, seconds)
    if committed.timed_out and not deadline.passed:
        notes.append(f"the commitment stopped at {share:.0%} of the time, to leave the rest for switching")
    return committed
