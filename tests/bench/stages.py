"""The paper's plots, and whether each of its stages is better than the one before."""

from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
from scipy.stats import wilcoxon
from support.campaigns import ATTITUDE, HORIZONTAL, TIME, VERTICAL

ERRORS = {ATTITUDE: "Attitude error, degrees", VERTICAL: "Altitude error, m", HORIZONTAL: "Horizontal error, m"}
# Those of the reports.
COLOURS = {"ins": "#d55e00", "vns": "#e69f00", "ia-vns": "#009e73", "vins": "#0072b2", "tight": "#cc79a7"}
STYLES = {"ia-vns": "--", "vins": ":"}  # so that lines which coincide still show
STAGES = ("vns", "ia-vns", "vins")


def compare(before, after):
    """Wilcoxon's signed-rank test, both ways."""
    better = f"better in {np.sum(after < before)} of {after.size}, p = {wilcoxon(before, after).pvalue:.2g}"
    return f"median {np.median(before):.3g} to {np.median(after):.3g}, {better}"


def print_pairs(campaign):
    for before, after in pairwise(STAGES):
        for column, title in ERRORS.items():
            verdict = compare(campaign.finals(before, column), campaign.finals(after, column))
            print(f"  {before} to {after}, {title}: {verdict}")


def whole_outages(campaign, system):
    outages = campaign.outages(system)
    longest = max(map(len, outages))
    return np.array([outage for outage in outages if len(outage) == longest])


def draw_errors(campaigns, file):
    """A line is the mean over the flights, and its band one deviation either side."""
    figure, axes = plt.subplots(1, 3, figsize=(13, 3.8))
    for campaign in campaigns:
        for system in campaign.systems:
            outages = whole_outages(campaign, system)
            for axis, column in zip(axes, ERRORS, strict=True):
                time_s, mean, deviation = outages[0, :, TIME], *(f(outages[..., column], 0) for f in (np.mean, np.std))
                axis.plot(time_s, mean, STYLES.get(system, "-"), color=COLOURS[system], label=system)
                axis.fill_between(time_s, mean - deviation, mean + deviation, color=COLOURS[system], alpha=0.15, lw=0)
    for axis, title in zip(axes, ERRORS.values(), strict=True):
        axis.set(title=title, xlabel="Time, s")
    axes[0].set_ylim(bottom=0)
    axes[0].legend()
    axes[2].set(yscale="log", ylim=(3, None))
    figure.tight_layout()
    figure.savefig(file, dpi=80)
