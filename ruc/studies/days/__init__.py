"""Studies of many days: each begins where the last one ended, or from a warm-up of its own."""

from ruc.studies.days.run import compare_days, plan_days, run_days

__all__ = ["compare_days", "plan_days", "run_days"]
