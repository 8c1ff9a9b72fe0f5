"""The simulated campaigns of docs/results.md. Give a folder to keep them in, and the names of those to fly."""

import sys
from pathlib import Path

from stages import STAGES, draw_errors, print_pairs
from support.campaigns import fly

PAPERS = ",".join(STAGES)


def print_finals(campaign):
    for name, ours in campaign.systems.items():
        horizontal, along, across = (ours[key] for key in ("horizontal_m", "along_percent", "across_percent"))
        errors = ((way["mean"], way["std"] / (ours["runs"] - 1) ** 0.5) for way in (along, across))
        print(
            f"{campaign.folder.name}, {name}: {ours['runs']} runs, {ours['failed']} failed;",
            f"mean {horizontal['mean']:.1f} m, worst {horizontal['max']:.1f} m",
            f"after {ours['distance_m']['mean'] / 1000:.1f} km;",
            "along {}, across {};".format(*(f"{mean:+.3f} ± {error:.3f} %" for mean, error in errors)),
            f"vertical deviation {ours['vertical_m']['std']:.1f} m; attitude {ours['attitude_deg']['mean']:.3f} deg",
        )
        if radius := ours.get("radius95"):
            warned = sum(bool(flight.get("false_warnings")) for flight in campaign.flights(name))
            print(
                f"  inside {radius['coverage']:.1%}; median radius {radius['median_radius_m']:.1f} m,",
                f"error {radius['median_error_m']:.1f} m; {warned} flights blamed a sound sensor",
                flush=True,
            )


def tight(folder, scenario, seeds, *flags):
    campaign = fly(folder, scenario, "--systems", "tight", "--seeds", f"1-{seeds}", *flags)
    print_finals(campaign)
    return campaign


def paper(folder):
    for name, seeds in ("recovery", 10), ("turns", 30):
        print_finals(fly(folder / f"{name}-ins", name, "--systems", "ins", "--seeds", "1-50"))
        flags = "--pilot", "vins", "--systems", f"{PAPERS},tight", "--seeds", f"1-{seeds}"
        print_finals(fly(folder / name, name, *flags))


def published(folder):
    flags = "--odometry", "published", "--pilot", "vins", "--systems", PAPERS, "--seeds", "1-8"
    campaign = fly(folder / "published", "recovery", *flags)
    print_finals(campaign)
    print_pairs(campaign)
    draw_errors([campaign], folder / "published.png")


def with_each_receiver(folder, scenario, seeds):
    """The paper's is 8 m off on each axis, which navigation is not told. A present-day one is 2 m off."""
    yield tight(folder, scenario, seeds)
    present_day = ({"base": scenario} if isinstance(scenario, str) else scenario) | {"sensors": {"gnss_offset_m": 2}}
    yield tight(folder.with_name(f"{folder.name}-2m"), present_day, seeds)


def ordinary(folder):
    tight(folder / "ordinary", "recovery", 6, "--rig", "ordinary")
    mapped = {"base": "foam", "map": {"of_ground": True, "pixel_m": 10}}
    for name, scenario in ("foam", "foam"), ("foam-map", mapped), ("return", "return"):
        list(with_each_receiver(folder / name, scenario, 6))


def tracks(folder):
    """Many flights tell whether the covariance holds, and frames add nothing to that."""
    leg = {"base": "faults", "faults": {"drawn": "none"}, "time": {"gnss_loss_s": 100, "end_s": 310}}
    campaign = tight(folder / "tracks", leg | {"sensors": {"gnss_offset_m": 2}}, 100, "--vision", "tracks")
    print("  NEES", {key: value for key, value in campaign.systems["tight"]["nees"].items() if key != "over_time"})


def faults(folder):
    for campaign in with_each_receiver(folder / "faults", "faults", 60):
        print(campaign.systems["tight"]["faults"]["all"])


STUDIES = {study.__name__: study for study in (ordinary, tracks, faults, paper, published)}

if __name__ == "__main__":
    for name in sys.argv[2:] or STUDIES:
        STUDIES[name](Path(sys.argv[1]))
