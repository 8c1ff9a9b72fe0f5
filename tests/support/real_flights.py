"""The one outage that each real flight is judged on."""

from support.program import Replay, shared
from support.scoring import score

# On each log's own clock. One with no end lasts as long as the log.
OUTAGES_S = {
    "x8_aerobatic": (322.3, 582.5),
    "px4_circuits": (77.8, 143.1),
    "village_photos": (1780315310,),
    "clif_orbit": (1780315260,),
}


def fly(name, system, out, *flags):
    log, span = shared(f"data/flights/{name}"), OUTAGES_S[name]
    run = Replay(log, out, "--system", system, "--deny-gnss", ":".join(map(str, span)), *flags)
    assert "GNSS disagreed" not in run.warnings
    return score(run, f"{log}.truth.csv", *span)
