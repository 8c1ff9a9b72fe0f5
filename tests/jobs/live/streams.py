"""What real firmware said on its companion port in `godwit rehearse`, from its boot until it has climbed out."""

from pathlib import Path

STREAMS = Path(__file__).parent / "recorded"


def records(tlog):
    """Yields the seconds since the first with each record, which is a stamp of eight bytes and then a packet."""
    at, first_us = 0, int.from_bytes(tlog[:8], "big")
    while at + 10 < len(tlog):
        end = at + 8 + tlog[at + 9] + (12 + 13 * (tlog[at + 10] & 1) if tlog[at + 8] == 0xFD else 8)
        yield (int.from_bytes(tlog[at : at + 8], "big") - first_us) / 1e6, tlog[at:end]
        at = end
