import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_vision.parts import Part
from bci_vision.settings import TrackerSettings
from bci_vision.tracking import Tracker

VIEW = 0.2
HALF = 0.012
FRAME_S = 0.1


def seen_at(x, y=0.0, view=(0, VIEW)):
    """What a camera that covers `view` shows of a square part."""
    left, right = max(x - HALF, view[0]), min(x + HALF, view[1])
    if right - left < 0.003:
        return None
    outline = np.array([(left, y - HALF), (right, y - HALF), (right, y + HALF), (left, y + HALF)])
    return Part(outline.mean(axis=0), outline, clipped=bool(abs(right - left - 2 * HALF) > 1e-9))


@settings(max_examples=60)
@given(
    speed=st.floats(0.02, 0.08),
    guess=st.floats(0.8, 1.2),
    gaps=st.lists(st.floats(0.03, 0.12), min_size=1, max_size=4),
    abreast=st.booleans(),
    outages=st.lists(st.integers(1, 10), min_size=1, max_size=9),
    seed=st.integers(0, 999),
)
def test_identities_survive_entering_leaving_misses_and_dropped_frames(
    speed, guess, gaps, abreast, outages, seed
):
    random = np.random.default_rng(seed)
    starts = [(-x, y) for x in np.cumsum(gaps) for y in ((0, 0.03) if abreast else (0,))]
    tracker = Tracker(TrackerSettings(velocity=(speed * guess, 0), forget_s=2.5))
    identities, missed, time, step = set(), None, 0.0, 0
    while speed * time < VIEW + sum(gaps):
        places = [random.normal((x + speed * time, y), 0.0003) for x, y in starts]
        shown = {number: part for number, at in enumerate(places) if (part := seen_at(*at))}
        missed = random.integers(len(starts)) if missed is None else None
        shown.pop(missed, None)
        tracks = tracker.update(time, [shown[number] for number in random.permutation(list(shown))])
        visible = [track for track in tracks if track.visible]
        assert len(visible) == len(shown)
        for track in visible:
            nearest = min(shown, key=lambda n: np.linalg.norm(shown[n].center - track.part.center))
            identities.add((nearest, track.id))
        time, step = time + FRAME_S * outages[step % len(outages)], step + 1
    assert len(identities) == len({true for true, _ in identities}) == len({own for _, own in identities})


def test_the_belt_is_measured_from_whole_parts_and_a_leaving_part_keeps_its_centre():
    tracker = Tracker()
    for time in np.arange(0, 4.3, FRAME_S):
        (track,) = tracker.update(time, [seen_at(0.05 * time - 0.005)])
    assert track.id == 1
    assert track.velocity == pytest.approx([0.05, 0])
    assert track.center_at(5) == pytest.approx([0.245, 0])


def test_an_identity_passes_from_the_front_camera_to_the_rear():
    tracker = Tracker(TrackerSettings(forget_s=20))
    for time in np.arange(0, 14, FRAME_S):
        for view in ((0, VIEW), (0.6, 0.8)):
            parts = [seen_at(0.05 * time - behind, view=view) for behind in (0, 0.06)]
            tracker.update(time, [part for part in parts if part])
    assert [(track.id, track.visible) for track in tracker.tracks] == [(1, True), (2, True)]


def test_a_hidden_part_stops_with_the_belt():
    tracker = Tracker(TrackerSettings(forget_s=9))
    for time in np.arange(0, 6, FRAME_S):
        travel = 0.04 * min(time, 2)
        parts = [seen_at(0.02 + travel), seen_at(0.08 + travel)]
        tracks = tracker.update(time, parts[: 1 if 1 < time < 5 else 2])
    assert [track.id for track in tracks] == [1, 2]


def test_what_is_long_gone_is_forgotten_and_its_number_is_not_used_again():
    tracker = Tracker()
    tracker.update(100, [seen_at(0.1)])
    assert [track.visible for track in tracker.update(101, [])] == [False]
    assert [track.id for track in tracker.update(103, [seen_at(0.1)])] == [2]
    assert [track.id for track in tracker.update(0, [seen_at(0.1)])] == [3]
