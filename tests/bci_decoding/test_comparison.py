import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import ttest_rel

from bci_acquisition.files import write_recording
from bci_core.errors import BciError
from bci_decoding.evaluation.comparison import compare, entrants_of
from bci_decoding.evaluation.comparison_report import comparison_html, comparison_text
from bci_decoding.evaluation.splits import splits_of
from bci_decoding.evaluation.statistics import comparison_json, mean_of, observations, paired_tests
from support.command import bci
from support.signals import flicker
from support.speller import speller


@pytest.fixture(scope="module")
def compared():
    runs = [flicker(seed, rounds=2) for seed in range(3)]
    return compare(splits_of(runs), entrants_of("cca, psd-svm", {}), [1, 0.3], skip_s=0.3)


def test_longer_windows_are_more_accurate_and_itr_follows_its_convention(compared):
    assert mean_of(compared, "cca", 0.3, "accuracy") < 0.9 < mean_of(compared, "cca", 1, "accuracy")
    score = compared.scores["psd-svm", 0.3][0]
    p = score.accuracy
    bits = 2 + p * np.log2(p) + (1 - p) * np.log2((1 - p) / 3)
    assert score.itr_bits_per_min == pytest.approx(60 * bits / (38 / 128 + 0.5))
    assert 0 < score.idle_accuracy < 1


def test_paired_tests_agree_with_scipy(compared):
    tests = paired_tests(compared)
    for test in tests:
        pair = (observations(compared, name, test.window_s, "accuracy") for name in ("cca", "psd-svm"))
        assert test.p == pytest.approx(ttest_rel(*pair).pvalue)
    assert min(test.p_holm for test in tests) == pytest.approx(min(2 * min(test.p for test in tests), 1))


def test_text_json_and_page_show_it(compared):
    assert "idle accuracy" in comparison_text(compared) and "synthetic" in comparison_text(compared)
    assert len(comparison_json(compared)["results"]) == 4
    odd = replace(compared, scores={(f"<i>${n}_{{$", w): s for (n, w), s in compared.scores.items()})
    assert "<svg" in comparison_html(odd) and "<i>" not in comparison_html(odd)


def test_a_lone_file_is_split_by_repetition_and_no_tested_sample_is_trained_on():
    splits = splits_of([speller()])
    assert len(splits) == 6
    for split in splits:
        (training,), test = split.training, split.test
        assert (len(training.events), len({trial.label for trial in test.events})) == (20, 4)
        assert training.samples == test.samples - 4 * 250


def test_people_in_parallel_from_the_command_line(tmp_path):
    for seed in range(2):
        write_recording(speller(seed, rounds=4), tmp_path / f"p{seed}_raw.fif")
    decoders = "trca:ensemble=false,trca:early_stop=true"
    flags = ["--people", "files", "--windows", "0.8", "--jobs", 2, "--option", "bands=2", "--json"]
    done = bci("evaluate", *tmp_path.glob("*.fif"), "--decoder", decoders, *flags)
    found = json.loads(done.stdout)
    plain, early = found["results"]
    assert found["unit"] == "people" and len(plain["runs"]) == 8 and len(found["tests"]) == 1
    assert plain["accuracy"] >= 0.9 and plain["idle_accuracy"] is None
    assert early["seconds"] < plain["seconds"] == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("decoders", "window_s", "skip_s", "words"),
    [
        ("cca:harmonics", 1, 0, "NAME:OPTION=VALUE"),
        ("cca:harmonic=2", 1, 0, 'did you mean "harmonics"'),
        ("cca", 0, 0, "--windows"),
        ("cca", 6, 0, "cca at 6 s: .*shorten --windows"),
        ("cca", 1, 9, "shorten --windows or --skip"),
    ],
)
def test_mistakes_are_named(decoders, window_s, skip_s, words):
    splits = splits_of([flicker(rounds=2)], [flicker(1, rounds=1)])
    with pytest.raises(BciError, match=words):
        compare(splits, entrants_of(decoders, {}), [window_s], skip_s)
