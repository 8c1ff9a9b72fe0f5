import pytest
from support.program import Replay
from support.recordings import MadeUpFlight, write_tables


@pytest.fixture(scope="session")
def flight():
    return MadeUpFlight()


@pytest.fixture(scope="session")
def frames(flight):
    return list(flight.frames())


@pytest.fixture(scope="session")
def recording(flight, tmp_path_factory):
    """With no camera. Tests must not change it."""
    return write_tables(tmp_path_factory.mktemp("made_up"), flight.tables())


@pytest.fixture(scope="session")
def denied(recording, tmp_path_factory):
    return Replay(recording, tmp_path_factory.mktemp("denied"), "--deny-gnss", "+30")
