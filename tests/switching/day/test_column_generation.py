from math import inf

from ruc.network.topology import OpenLine, Topology
from ruc.runtime.clock import NEVER, Deadline
from ruc.switching.day.column_generation import Round, StoppingRule, gains_by_action, generate_columns
from ruc.switching.day.records import DayRecord


def lines_proposed(stop, gaining=()):
    """Each round proposes the first line that is not tabu, and works for a second. Some rounds gain."""
    record, lines = DayRecord(1), []

    def propose(number, tabu):
        lines.append(next(line for line in range(9) if OpenLine(line) not in tabu))
        return [OpenLine(lines[-1])]

    def price(number, actions):
        record.add_work(1.0)
        return []

    def schedule(number, pools):
        return Round(number + 1, is_idle=number not in gaining, lifts_tabu=number in gaining)

    generate_columns(0, propose, price, schedule, stop, record)
    return lines, record.timed_out


def test_an_idle_rounds_actions_are_tabu_until_a_round_gains():
    assert lines_proposed(StoppingRule(inf, 3, NEVER), gaining=[2]) == ([0, 1, 2, 0, 1, 2], False)


def test_no_round_begins_once_the_budget_is_spent():
    assert lines_proposed(StoppingRule(1.5, 3, NEVER)) == ([0, 1], False)


def test_a_deadline_that_has_passed_is_recorded():
    assert lines_proposed(StoppingRule(inf, 3, Deadline(0))) == ([], True)


def test_an_action_gains_its_best_topologys_gain_in_each_hour_and_no_loss():
    one, two, both = (Topology.opening(lines) for lines in ([1], [2], [1, 2]))
    gains = gains_by_action([{one: 5.0, both: 3.0}, {one: 2.0, two: -7.0}])
    assert gains == {OpenLine(1): 5 + 2, OpenLine(2): 3}
