import pytest
from jobs.live.tracks import read_track
from support.recordings import MadeUpFlight, write_frames


@pytest.fixture(scope="session")
def made_up():
    return MadeUpFlight()


@pytest.fixture(scope="session")
def made_up_truth(made_up, tmp_path_factory):
    return read_track(made_up.write_truth(tmp_path_factory.mktemp("truth") / "truth.csv"))


@pytest.fixture(scope="session")
def made_up_frames(made_up):
    return list(made_up.frames())


@pytest.fixture(scope="session")
def cam0(made_up_frames, tmp_path_factory):
    return write_frames(tmp_path_factory.mktemp("frames") / "cam0", made_up_frames)
