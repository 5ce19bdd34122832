import re
from pathlib import Path

import pytest

from bci_acquisition.sources import SOURCES


def test_the_manuals_new_source_works(reader, tmp_path, monkeypatch):
    manual = (Path(__file__).parents[3] / "docs" / "sources.md").read_text()
    (tmp_path / "tone.py").write_text(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1])
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(SOURCES, "tone", "tone")
    source = reader(source="tone").take(50)
    assert source.infos[0].names == ("Cz",)
    assert source.microvolts.max() == pytest.approx(20, rel=0.02)
