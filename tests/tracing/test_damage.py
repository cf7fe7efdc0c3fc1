import json
import random

import pytest
from damaged_traces import EVENTS, ODD_VALUES, SOUND, ask_everything, damage


def test_a_damaged_trace_is_read_or_refused_but_never_crashes_a_query(tmp_path):
    rng, path, answered = random.Random(1), tmp_path / "run.jsonl", []
    for _ in range(300):
        data = SOUND
        for _ in range(rng.randint(1, 3)):
            data = damage(data, rng)
        path.write_bytes(data)
        answered.append(ask_everything(path))
    # Both ways out are taken, so the damage is neither too light nor too heavy to tell anything.
    assert sum(count >= 8 for count in answered) > 40
    assert sum(count <= 2 for count in answered) > 40


@pytest.mark.parametrize("line", [-5, -3, -2, -7], ids=["signal", "log", "cancel", "left"])
def test_no_value_in_any_field_crashes_a_query(tmp_path, line):
    path, answered = tmp_path / "run.jsonl", set()
    for key in EVENTS[line]:
        for value in ODD_VALUES:
            events = [EVENTS[0], EVENTS[-6], {**EVENTS[line], key: value}, EVENTS[-1]]
            path.write_text("\n".join(map(json.dumps, events)))
            answered.add(ask_everything(path))
    assert min(answered) <= 2 < 7 <= max(answered)


def test_a_payload_nested_to_any_depth_is_shown_or_refused(tmp_path):
    path, answered = tmp_path / "run.jsonl", set()
    for depth in [*range(900, 1000, 2), 100_000]:
        path.write_bytes(
            SOUND.replace(b'"payload": 1', b'"payload": ' + b"[" * depth + b"]" * depth)
        )
        answered.add(ask_everything(path))
    assert max(answered) == 8
