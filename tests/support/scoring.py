"""Scores a run with the outside tool."""

import json
import subprocess

from support.program import shared


def score(run, truth, *span):
    command = [shared("tools/score"), run.out / "trajectory.csv", truth, *map(str, span)]
    return json.loads(subprocess.check_output(command))
