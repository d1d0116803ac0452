"""Kinds of action: their equality, their order, and the refusal of a kind that the grid cannot model."""

from dataclasses import FrozenInstanceError, astuple, dataclass

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ruc.network.grid import grids_by_hour
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Action, OpenLine, SplitBus, Topology
from ruc.switching.mip.binaries import Choices
from tests.oracle.cases import triangle


@dataclass(frozen=True)
class CloseLine(Action):
    line: int

    @property
    def sort_key(self):
        return self.line, ()


INDICES = st.integers(0, 4)
ACTIONS = st.builds(OpenLine, INDICES) | st.builds(SplitBus, INDICES, st.lists(INDICES).map(tuple))


def test_two_kinds_with_the_same_index_differ():
    assert OpenLine(1) == OpenLine(1) != CloseLine(1)
    assert len(Topology([OpenLine(1), CloseLine(1), OpenLine(1)])) == 2
    assert Topology([OpenLine(1)]) != Topology([CloseLine(1)])


def test_an_action_cannot_be_changed():
    with pytest.raises(FrozenInstanceError):
        OpenLine(1).line = 2


@given(st.lists(st.lists(ACTIONS)))
def test_actions_and_topologies_sort_as_the_tuples_of_their_indices(lists):
    expected = sorted(sorted(set(map(astuple, actions))) for actions in lists)
    assert [list(map(astuple, topology)) for topology in sorted(map(Topology, lists))] == expected


def test_a_split_takes_the_place_of_any_other_arrangement_of_its_bus():
    line, here, elsewhere = OpenLine(7), SplitBus(7, (1, 2)), SplitBus(8, (1, 3))
    topology = Topology([line, here, elsewhere])
    assert topology.making_room_for(SplitBus(7, (1, 3))) == (line, elsewhere)
    assert topology.making_room_for(line) == (here, elsewhere)


def test_the_grid_and_the_mip_refuse_a_kind_that_they_cannot_model():
    (grid,), actions = grids_by_hour(triangle()), Topology([OpenLine(0), CloseLine(1)])
    with pytest.raises(TypeError, match=r"cannot model CloseLine\(line=1\)"):
        SwitchedGrid(grid, actions)
    with pytest.raises(TypeError, match=r"cannot model CloseLine\(line=1\)"):
        Choices(actions, [], grid.own_lines)
