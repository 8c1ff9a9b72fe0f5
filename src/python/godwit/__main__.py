"""Runs the program that the package carries."""

import os
import sys

from godwit._runs import PROGRAM


def main() -> None:
    os.execv(PROGRAM, ["godwit", *sys.argv[1:]])


if __name__ == "__main__":
    main()
