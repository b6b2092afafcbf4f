import pytest

from launcher.launches import Launcher


@pytest.fixture
def launcher(dsb):
    launcher = Launcher(dsb)
    yield launcher
    for launch in launcher.launches:
        launch.end()
