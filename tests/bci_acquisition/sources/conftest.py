import pytest

from support.amplifiers import Outlet, Reader


@pytest.fixture
def outlet():
    opened = []
    yield lambda *arguments, **options: opened.append(Outlet(*arguments, **options)) or opened[-1]
    for stream in opened:
        stream.close()


@pytest.fixture
def reader():
    opened = []
    yield lambda **settings: opened.append(Reader(**settings)) or opened[-1]
    for running in opened:
        running.source.close()
