import pytest

from puretopics.model.file.history import Step, latest


@pytest.mark.parametrize(("room", "kept"), [(0, 1), (29, 2), (30, 3), (10_000, 200)])
def test_the_last_steps_are_kept_as_far_as_there_is_room(room, kept):
    steps = tuple(Step(f"change {number}", bytes(10)) for number in range(250))
    assert latest(steps, room) == steps[-kept:]
