import fcntl
import os
import subprocess

import pytest
from support.program import shared


@pytest.fixture(scope="session")
def outside(tmp_path_factory):
    """A flight from a tool that shares no code with the product. All workers read one copy, so leave it as it is."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "outside"
    photo = shared("data/maps/chateaugiron_fr/ortho_0.85m.tif")
    flags = "--route straight --seconds 150 --outage 60 --fps 3 --height 600 --seed 1001".split()
    folder.mkdir(exist_ok=True)
    with open(folder / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "done").exists():
            command = [shared("tools/make-recording"), photo, folder / "flight", *flags]
            subprocess.run(command, check=True, capture_output=True)
            (folder / "done").touch()
    return folder / "flight"
