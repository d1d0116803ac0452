"""The public surface can only grow. Add to ``pinned.json`` when it does, and never take from it."""

import json
from itertools import takewhile
from pathlib import Path

import pytest

from tests.surface.describe import describe

PINNED = {
    kind: {name: words.split() for name, words in entries.items()}
    for kind, entries in json.loads((Path(__file__).parent / "pinned.json").read_bytes()).items()
}


@pytest.fixture(scope="module")
def surface():
    pytest.importorskip("casadi")
    pytest.importorskip("lightsim2grid")
    return describe()


def accepts_every_call(now, pinned):
    """Whether a signature takes each call that the pinned one took."""

    def by_position(words):
        return [word.rstrip("=") for word in takewhile(lambda word: not word.startswith("*"), words)]

    kept = all(word in now or f"{word}=" in now or word == "*" for word in pinned)
    no_new_need = all(word in pinned or word.endswith("=") or word.startswith("*") for word in now)
    return kept and no_new_need and by_position(now)[: len(by_position(pinned))] == by_position(pinned)


@pytest.mark.parametrize(
    ("now", "accepted"),
    [
        ("case hour= * gap= **options", True),
        ("case= hour= day= * seed= gap= **options", True),
        ("case hour= gap= **options", True),
        ("case day= hour= * gap= **options", False),
        ("case * hour= gap= **options", False),
        ("case hour * gap= **options", False),
        ("case hour= * gap= seed **options", False),
        ("grid hour= * gap= **options", False),
        ("case hour= * gap=", False),
    ],
)
def test_a_signature_may_only_accept_more(now, accepted):
    assert accepts_every_call(now.split(), ["case", "hour=", "*", "gap=", "**options"]) == accepted


@pytest.mark.slow
def test_every_pinned_call_is_still_accepted(surface):
    now, pinned = surface["signatures"], PINNED["signatures"]
    assert [name for name in pinned if not accepts_every_call(now[name], pinned[name])] == []


@pytest.mark.slow
def test_no_pinned_name_command_or_flag_is_gone(surface):
    gone = {name: set(words) - set(surface["names"][name]) for name, words in PINNED["names"].items()}
    assert {name: words for name, words in gone.items() if words} == {}


@pytest.mark.slow
def test_every_pinned_column_is_in_its_place(surface):
    first = {name: surface["columns"][name][: len(words)] for name, words in PINNED["columns"].items()}
    assert first == PINNED["columns"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", PINNED)
def test_nothing_is_public_without_being_pinned(surface, kind):
    new = {name: set(words) - set(PINNED[kind].get(name, ())) for name, words in surface[kind].items()}
    assert {name: words for name, words in new.items() if words} == {}
