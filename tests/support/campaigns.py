"""Flies campaigns and reads their single flights."""

import json
import re
import subprocess

import numpy as np

from support.program import BIN

TIME, ATTITUDE, VERTICAL, HORIZONTAL = range(4)


class Campaign:
    def __init__(self, folder):
        self.folder = folder
        self.systems = json.loads((folder / "summary.json").read_text())["systems"]
        scenario = json.loads((folder / "campaign.json").read_text())["scenario"]
        self.loss_s = float(re.search(r"gnss_loss_s: (\S+)", scenario)[1])

    def flights(self, system):
        files = sorted((self.folder / "flights" / system).glob("*.json"), key=lambda file: int(file.stem))
        return [json.loads(file.read_text()) for file in files]

    def outages(self, system):
        """Each flight's history from the loss of GNSS on. That of a failed flight ends early."""
        histories = (np.array(flight["history"], dtype=float).reshape(-1, 9) for flight in self.flights(system))
        return [history[history[:, TIME] >= self.loss_s] for history in histories]

    def finals(self, system, column):
        """Infinite for a flight that failed, which so loses every comparison."""
        pairs = zip(self.flights(system), self.outages(system), strict=True)
        return np.array([np.inf if flight.get("failure") else abs(outage[-1, column]) for flight, outage in pairs])


def fly(folder, scenario, *flags):
    """`scenario` is a built-in's name, or the content of a file. It goes on from the flights that the folder holds."""
    if isinstance(scenario, dict):
        folder.parent.mkdir(parents=True, exist_ok=True)
        folder.with_name(f"{folder.name}.yaml").write_text(json.dumps(scenario))
        scenario = folder.with_name(f"{folder.name}.yaml")
    command = [BIN / "godwit", "campaign", scenario, "--out", folder, *map(str, flags)]
    said = subprocess.run(command, capture_output=True, text=True)
    # Status 1 is also that of a campaign with a failed run, which is a result.
    assert said.returncode in (0, 1) and (folder / "summary.json").exists(), said.stderr
    return Campaign(folder)
