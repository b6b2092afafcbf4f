import pytest

from launcher.hosts import hosts_or_skip
from launcher.launches import Launcher


@pytest.fixture
def launcher(dsb):
    launcher = Launcher(dsb)
    yield launcher
    for launch in launcher.launches:
        launch.end()


@pytest.fixture
def hosts(launcher):
    with hosts_or_skip(launcher) as made:
        yield made
