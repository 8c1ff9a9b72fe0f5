import subprocess

import pytest
from support.program import godwit


def test_help_is_a_command():
    assert godwit("help").stdout == godwit("--help").stdout
    assert "--outages" in godwit("help", "sweep").stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("repaly log", "'repaly' is not a command; did you mean 'replay'?"),
        ("help sim", "did you mean 'simulate'?"),
        ("flight.ulg", "'godwit help' lists them"),
        ("replay log --otu x", "'--otu' is not a flag of godwit replay; did you mean '--out'?"),
        ("replay log --camera-offset -1.5 --out x --deny-gps=+1", "did you mean '--deny-gnss'?"),
        ("replay log --out x --colour", "'godwit help replay' lists them"),
        ("replay log", "--out is required"),
    ],
)
def test_a_slip_gets_a_suggestion(words, message):
    assert message in godwit(*words.split(), status=2).stderr


def test_bash_completes_commands_flags_and_choices():
    script = godwit("completion", "bash").stdout
    for line in ("sw", "replay log --den", "sweep log --system v", "replay log --out "):
        words = " ".join(f"'{word}'" for word in ["godwit", *line.split(" ")])
        script += f'COMP_WORDS=({words}); COMP_CWORD={line.count(" ") + 1}; _godwit; echo "${{COMPREPLY[@]}}"\n'
    offered = subprocess.run(["bash"], input=script, capture_output=True, text=True, check=True).stdout
    assert offered.splitlines() == ["sweep", "--deny-gnss", "vns vins", ""]


def test_groff_sets_the_man_page_with_no_warning():
    page = godwit("help", "--man").stdout
    shown = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou"], input=page, capture_output=True, text=True)
    assert shown.stderr == ""
    assert "godwit replay LOG --out DIR" in shown.stdout and "--deny-gnss FROM[:TO]" in shown.stdout
