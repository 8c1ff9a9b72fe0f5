"""What each module can include, as the build itself compiles it."""

import json
import re
import shlex
import subprocess

import pytest
from support.program import BIN, ROOT


def can_include(module, header):
    commands = json.loads((BIN.parent / "compile_commands.json").read_text())
    words = shlex.split(next(c["command"] for c in commands if c["file"].startswith(f"{BIN.parent}/src/{module}/")))
    command = [*words[: words.index("-o")], "-E", "-xc++", "-"]
    said = subprocess.run(
        command, input=f'#if __has_include("{header}")\nFOUND\n#endif\n', capture_output=True, text=True, check=True
    )
    return "FOUND" in said.stdout


@pytest.mark.parametrize(
    ("module", "allowed", "forbidden"),
    [
        ("tight", "odometry/odometry.hpp", "paper/inertial_system.hpp"),
        ("paper", "odometry/odometry.hpp", "tight/system.hpp"),
        ("matching", "image/pyramid.hpp", "odometry/odometry.hpp"),
        ("navigator", "tight/system.hpp", "files/input_file.hpp"),
        ("navigator", "paper/inertial_system.hpp", "simulation/simulator.hpp"),
        ("jobs/live", "mavlink/autopilot_link.hpp", "maps/rasters/raster.hpp"),
    ],
)
def test_a_module_reaches_only_what_it_depends_on(module, allowed, forbidden):
    assert (ROOT / "src" / forbidden).exists()
    assert can_include(module, allowed) and not can_include(module, forbidden)


def test_no_include_goes_round_that_by_a_path():
    paths = re.compile(r'#\s*include\s*["<](/|[^">]*\.\./)')
    assert [file for file in (ROOT / "src").rglob("*.[ch]pp") if paths.search(file.read_text())] == []
