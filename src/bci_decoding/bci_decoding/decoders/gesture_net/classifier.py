"""The network as a window classifier: how it is fitted, and how it is fitted again to another day."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_decoding.batches import batches
from bci_decoding.classifiers.mixture import fit_mixture
from bci_decoding.classifiers.perceptron import fit_perceptron
from bci_decoding.compiled import packed
from bci_decoding.decoders.base import (
    AdaptiveClassifier,
    Alignment,
    Arrays,
    Integers,
    Scores,
    check_range,
    check_shapes,
)
from bci_decoding.decoders.gesture_net.alignment import Labelled, align
from bci_decoding.decoders.gesture_net.augmentation import (
    Variation,
    burst_energy,
    shift_bursts,
    spoil,
    vary,
    vary_background,
)
from bci_decoding.decoders.gesture_net.inference import LOST, MEASURES, CompiledNetwork
from bci_decoding.decoders.gesture_net.lasting import LastingEffort
from bci_decoding.features.envelopes import Envelopes, turned
from bci_decoding.preprocessing.windows import Floats, Singles

_UNITS = 128
# Steps times features, so that a fit takes a few seconds whatever the montage.
_WORK, _FEWEST_STEPS, _MOST_STEPS, _COPIES_A_STEP = 700_000, 1000, 3600, 14
_ROUGH = 0.25
_MIXTURE_COPIES = 6000
_REST_SHARE = 0.4
# Log odds by which a brief gesture must beat rest: a day holds far more other movements than gestures.
_BRIEF_MARGIN = 2.0
_USUAL_GESTURE, _USUAL_REST, _REST_ROOM = 0.9, 0.99, 1.3
_KEPT_A_GESTURE, _KEPT_OF_REST = 200, 1200
_NEW_SHARE = 0.4
_ANOTHER_DAY = Variation()
# A forearm's held gestures differ by little more than a turn, and no course in time tells them apart.
_HELD_ON_RING = Variation(contact=0.25, turn=0.33)
_SAME_DAY = Variation(contact=0.25, turn=0.2)
_SLIGHT = Variation(effort=0.1, contact=0.03, slow=0.03, turn=0.05)
_SHRINKAGE, _LEAST_SPREAD, _PAIR_ROOM = 0.1, 0.2, 1.2


class GestureNetwork(AdaptiveClassifier):
    """A perceptron on `Envelopes` gives the logits, and a Gaussian mixture of each label the outlier scores.

    It keeps some of its `examples`, so that a warm-up can add to them without the calibration at hand.
    """

    _effort = 1.0

    @cached_property
    def _layout(self) -> Envelopes:
        channels, steps, wave_steps, reach = packed(self.arrays["layout"], (4,), np.int64).tolist()
        floors = packed(self.arrays["floors"], (len(self.arrays["floors"]),))
        return Envelopes(channels, floors, steps, wave_steps, reach)

    @property
    def brief(self) -> bool:
        return bool(self.arrays["brief"])

    @property
    def ring(self) -> bool:
        return bool(self.arrays["ring"])

    @property
    def spare_channels(self) -> int:
        return min(max(self._layout.channels // 3, 1), self._layout.channels - 1)

    @property
    def left_out(self) -> NDArray[np.bool_]:
        return self.arrays["left_out"].astype(bool)

    def check(self, shape: tuple[int, ...]) -> None:
        arrays, layout, (bands, channels, samples) = self.arrays, self._layout, shape
        check_range(arrays, "floors", 1e-30, 1e30)
        check_range(arrays, "cued", 0, len(arrays["usual"]) - 1)
        kept = (len(arrays["cued"]), layout.rows, channels)
        check_shapes(arrays, floors=(bands,), left_out=(channels,), brief=(), ring=(), examples=kept)
        if not (
            1 <= layout.steps <= samples
            and 0 <= layout.wave_steps <= samples
            and 0 <= layout.reach < channels
        ):
            raise ValueError("its features are impossible")
        if self.brief and layout.wave_steps not in (0, layout.steps):
            raise ValueError("its features are impossible")
        if self.left_out.sum() > self.spare_channels or len(np.unique(arrays["cued"])) != len(
            arrays["usual"]
        ):
            raise ValueError("it has too few channels or examples left")

    def features(self, windows: Floats) -> Floats:
        return self._layout.of(windows).reshape(len(windows), -1)  # type: ignore[return-value]

    def activity(self, features: Floats, labels: Integers) -> Floats:
        layout, rows = self._layout, self._rows(features)
        if self.brief:
            return np.asarray(burst_energy(layout, rows).sum(axis=1))
        levels = layout.levels(rows).mean(axis=2).reshape(len(rows), -1)
        levels -= np.median(levels[labels == 0], axis=0, overwrite_input=True)
        return np.concatenate([np.linalg.norm(levels[some], axis=1) for some in batches(levels)])

    def scores(self, features: Floats) -> Scores:
        return self._compiled.scores(features)

    def without(self, bad: NDArray[np.bool_]) -> "GestureNetwork":
        return GestureNetwork(self.arrays | {"left_out": bad})

    def veto(self, hop_s: float, window_s: float) -> Callable[[Floats, bool, bool], bool] | None:
        return LastingEffort(self._layout, hop_s, window_s) if self.brief else None

    def muscle_power(self) -> list[Floats]:
        """For each label, the (examples, muscle bands, channels) power of the examples that it keeps."""
        layout, (features, cued) = self._layout, self._examples
        power = np.exp(2 * layout.levels(features).astype(np.float64)).mean(axis=2) - layout.floors[:, None]
        return [power[cued == label, int(layout.wave_steps > 0) :] for label in np.unique(cued)]

    def rough(self) -> "GestureNetwork":
        copy = GestureNetwork(self.arrays)
        copy._effort = _ROUGH
        return copy

    def fitted(self, features: Floats, labels: Integers) -> "GestureNetwork":
        return self.fitted_on(features, labels, np.ones(len(labels), bool))

    def fitted_on(self, features: Floats, labels: Integers, rows: NDArray[np.bool_]) -> "GestureNetwork":
        places, labels, every = np.flatnonzero(rows), labels[rows], self._rows(features)
        variation = _HELD_ON_RING if self.ring and not self.brief else _ANOTHER_DAY
        kept, cued = _kept((places, labels))
        return self._learnt((every, labels), _chances(labels), variation, (every[kept], cued), places)

    def alignment(self, features: Floats, labels: Integers) -> Alignment:
        new = self._rows(features), labels
        return align(self._layout, self._examples, new, self.ring, self.left_out, self.spare_channels)

    def turned(self, electrodes: float) -> "GestureNetwork":
        features, labels = self._examples
        examples = np.asarray(turned(features, electrodes), np.float32), labels
        return self._learnt(examples, _chances(labels), _SAME_DAY, examples)

    def updated(self, features: Floats, labels: Integers, turn: float = 0.0) -> "GestureNetwork":
        """The old examples are turned, and each moved some of the way to its label's new mean.

        So they lend the new trials the variety that one or two cannot have.
        """
        layout, (old, cued), new = self._layout, self._examples, self._rows(features).copy()
        old, random = np.asarray(turned(old, turn), np.float32), np.random.default_rng(0)
        lost, moved = ~layout.untouched(self.left_out), old.copy()
        for label in np.unique(labels):
            own, fresh = np.flatnonzero(cued == label), np.flatnonzero(labels == label)
            new[fresh] = np.where(lost, old[random.choice(own, len(fresh))], new[fresh])
            # Rest holds everyday activity that a warm-up lacks, and a brief gesture is not aligned in time.
            if label and not self.brief:
                offset = new[fresh].mean(axis=0, keepdims=True) - old[own].mean(axis=0, keepdims=True)
                layout.waves(offset)[:] = 0
                moved[own] += random.random((len(own), 1, 1), np.float32) * offset
        shares = np.where(np.isin(cued, labels), 1 - _NEW_SHARE, 1.0), np.full(len(labels), _NEW_SHARE)
        shares = shares[0] / np.bincount(cued)[cued], shares[1] / np.bincount(labels)[labels]
        examples = np.concatenate([moved, new]), np.concatenate([cued, labels])
        chances = _chances(examples[1], np.concatenate(shares))
        return self._learnt(examples, chances, _SAME_DAY, _kept((np.concatenate([old, new]), examples[1])))

    @cached_property
    def _compiled(self) -> CompiledNetwork:
        return CompiledNetwork(self.arrays, self._layout, self.left_out)

    @property
    def _examples(self) -> Labelled:
        return self.arrays["examples"].astype(np.float32), self.arrays["cued"].astype(np.int64)

    def _rows(self, features: Floats) -> Singles:
        return np.asarray(features, np.float32).reshape(-1, self._layout.rows, self._layout.channels)

    def _learnt(
        self,
        examples: Labelled,
        chances: Floats,
        variation: Variation,
        kept: Labelled,
        places: Integers | None = None,
    ) -> "GestureNetwork":
        """`places` has the row of features for each label, unless they go one to one."""
        layout, random = self._layout, np.random.default_rng(0)
        steps = round(self._effort * min(max(_WORK / examples[0][0].size, _FEWEST_STEPS), _MOST_STEPS))
        originals = np.bincount(examples[1])
        rows = random.choice(len(chances), max(steps * _COPIES_A_STEP, _MIXTURE_COPIES), p=chances)
        # The copies become the perceptron's inputs in place, with a last row that marks the lost channels.
        inputs = np.empty((len(rows), layout.rows + 1, layout.channels), np.float32)
        copies, labels = inputs[:, :-1], examples[1][rows]
        rows = rows if places is None else places[rows]
        for some in batches(copies):
            copies[some] = examples[0][rows[some]]
        if self.brief:
            vary_background(layout, copies, labels, random)
            labels = shift_bursts(layout, copies, labels, random)
        vary(layout, copies, variation, self.ring, random)
        sound = copies[:_MIXTURE_COPIES].copy().reshape(_MIXTURE_COPIES, -1)
        means = sound.mean(axis=0)
        # One scale for all channels of a row, or a silent channel's noise would be blown up.
        spreads = np.sqrt(sound.var(axis=0).reshape(layout.rows, -1).mean(axis=1))
        scales = np.repeat(1 / (spreads + np.float32(1e-3)), layout.channels)
        lost = spoil(layout, copies, self.spare_channels, random)
        lost[random.random(len(lost)) < 0.8] |= self.left_out
        copies -= means.reshape(layout.rows, -1)
        copies *= scales.reshape(layout.rows, -1)
        for some in batches(copies):
            copies[some] *= layout.untouched(lost[some])
        inputs[:, -1] = np.float32(LOST) * lost
        net = fit_perceptron(inputs.reshape(len(rows), -1), labels, _UNITS, steps, random)
        del inputs, copies
        net.output_biases[0] += _BRIEF_MARGIN * self.brief
        arrays: Arrays = self.arrays | net._asdict() | {"means": means, "scales": scales}
        arrays |= {"examples": kept[0].astype(np.float16), "cued": kept[1].astype(np.uint8)}
        arrays |= self._discriminant(
            arrays, examples[0][rows[:_MIXTURE_COPIES]], labels[:_MIXTURE_COPIES], originals, random
        )
        return GestureNetwork(arrays | self._familiar(arrays, sound, labels[:_MIXTURE_COPIES], originals))

    def _discriminant(
        self,
        arrays: Arrays,
        copies: Singles,
        labels: Integers,
        originals: Integers,
        random: np.random.Generator,
    ) -> Arrays:
        """On a ring, a second opinion on which held gesture it is: a linear score for each part of a mixture.

        It sees the copies hardly varied, and so keeps fine differences that the network has learnt to ignore.
        """
        if self.brief or not self.ring:
            return {
                "linear": np.empty((0, len(arrays["means"]) + 1), np.float32),
                "linear_owners": labels[:0],
            }
        copies, labels = copies[labels > 0], labels[labels > 0]
        vary(self._layout, copies, _SLIGHT, self.ring, random)
        inputs = (copies.reshape(len(copies), -1) - arrays["means"]) * arrays["scales"]
        mixture = fit_mixture(inputs, labels, _SHRINKAGE, originals)
        biases = mixture["log_shares"] - np.square(mixture["centres"]).sum(axis=1) / 2
        linear = np.column_stack([mixture["centres"] @ mixture["whitener"].T, biases])
        return {"linear": linear.astype(np.float32), "linear_owners": mixture["owners"]}

    def _familiar(self, arrays: Arrays, copies: Singles, labels: Integers, originals: Integers) -> Arrays:
        """The mixture, and the `usual` distances from it. Correlations are too many for a full covariance."""
        layout = self._layout
        inputs = copies - arrays["means"]
        inputs *= arrays["scales"]
        own, pairs = np.split(inputs, [layout.own_rows * layout.channels], axis=1)
        mixture, each = (
            fit_mixture(own, labels, _SHRINKAGE, originals),
            [pairs[labels == k] for k in np.unique(labels)],
        )
        del mixture["log_shares"]
        mixture["pair_means"] = np.array([of_label.mean(axis=0) for of_label in each])
        mixture["pair_scales"] = np.array([1 / (of_label.std(axis=0) + _LEAST_SPREAD) for of_label in each])
        mixture["usual"] = np.ones((len(each), MEASURES))
        network = CompiledNetwork(arrays | mixture, layout, np.zeros(layout.channels, bool))
        distances = network.scores(copies, labels).outlier_score  # type: ignore[arg-type]
        usual = [
            np.quantile(distances[labels == k], _USUAL_GESTURE, axis=0) for k in range(1, labels.max() + 1)
        ]
        rest = _REST_ROOM * np.quantile(distances[labels == 0], _USUAL_REST, axis=0)
        return mixture | {"usual": np.array([rest, *usual]) * [1, 1, _PAIR_ROOM] + 1e-9}


def _chances(labels: Integers, weights: Floats | None = None) -> Floats:
    """Of being drawn. Rest has a fixed share, so that more of it takes nothing from the gestures."""
    weights = np.ones(len(labels)) if weights is None else weights
    shares = np.where(labels == 0, _REST_SHARE, (1 - _REST_SHARE) / labels.max())
    return np.asarray(shares * weights / np.bincount(labels, weights)[labels])


def _kept(examples: tuple[NDArray[Any], Integers]) -> tuple[NDArray[Any], Integers]:
    features, labels = examples
    groups = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
    counts = [min(len(own), _KEPT_A_GESTURE if k else _KEPT_OF_REST) for k, own in enumerate(groups)]
    rows = np.concatenate([own[np.arange(n) * len(own) // n] for own, n in zip(groups, counts, strict=True)])
    return features[rows], labels[rows]
