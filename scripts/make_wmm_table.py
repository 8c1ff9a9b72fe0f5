"""Write src/core/earth/wmm_table.inc from the public-domain coefficients that the pygeomag package carries.

When NOAA publishes a new model, add it to MODELS and run this with .venv/bin/python.
"""

from importlib.resources import files
from pathlib import Path

MODELS = ["2010", "2015v2", "2020", "2025"]
TERMS_A_LINE = 4


def model_lines(name: str) -> list[str]:
    header, *rows = (files("pygeomag") / "wmm" / f"WMM_{name}.COF").read_text().splitlines()
    terms = ["{" + ", ".join(row.split()[2:]) + "}," for row in rows if len(row.split()) == 6]
    body = ["  " + " ".join(terms[i : i + TERMS_A_LINE]) for i in range(0, len(terms), TERMS_A_LINE)]
    return [f"{{{header.split()[0]}, {{{{  // WMM{name}", *body, "}}},"]


def main() -> None:
    lines = ["// Written by scripts/make_wmm_table.py. World Magnetic Model, NOAA NCEI and BGS, public domain."]
    for name in MODELS:
        lines += model_lines(name)
    (Path(__file__).parent.parent / "src/core/earth/wmm_table.inc").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
