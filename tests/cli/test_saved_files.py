"""Each problem's file, as people save it, gives the clean file's answer or a clear refusal."""

import json
import re
from pathlib import Path

import pytest

from crossbreed.cli import main

INPUTS = Path(__file__).parents[1] / "fixtures" / "inputs"
COMMANDS = {
    "points.csv": "box",
    "covariance.csv": "entropy --s 2",
    "pair.txt": "jsr",
    "square.tsp": "tsp",
    "three.dat": "qap --evaluations 500",
    "disc.dat-s": "sdp --evaluations 400",
    "plan.mps": "lp --evaluations 400",
}
TABLES = ["points.csv", "covariance.csv", "pair.txt", "square.tsp", "three.dat"]


def continental(text):
    return re.sub(r"(?<=\d)[, ](?=\d)|,", ";", text).replace(".", ",")


def value(name, file, capsys):
    status = main(["solve", *COMMANDS[name].split(), str(file), "--seed", "1", "--json"])
    out, err = capsys.readouterr()
    return err if status else json.loads(out)["value"]


@pytest.mark.parametrize(
    ("name", "save"),
    [
        *[
            (name, lambda text: text.replace("\n", "\r\n\r\n").encode("utf-16"))
            for name in COMMANDS
        ],
        *[
            (name, lambda text: f"Results of May, 2024\n\n{text}".encode("utf-8-sig"))
            for name in COMMANDS
        ],
        *[(name, lambda text: continental(text).encode()) for name in TABLES],
        *[(name, lambda text: text.swapcase().encode()) for name in TABLES],
        ("pair.txt", lambda text: text.replace(".", ",").encode()),
        ("pair.txt", lambda text: b"A = [1.5 1.5; 0 1.5];\nB = [1.5 0\n 1.5 1.5];"),
    ],
)
def test_the_clean_files_answer(name, save, tmp_path, capsys):
    file = tmp_path / name.upper()
    file.write_bytes(save((INPUTS / name).read_text()))
    assert value(name, file, capsys) == value(name, INPUTS / name, capsys)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("plan.mps", "-2.0   LIMIT", "-2.0   LIMTI", "LIMTI"),
        ("plan.mps", "1.5", "1,5", "decimal points"),
        ("disc.dat-s", "1.5", "1,5", "the cost must have 2 numbers"),
        ("disc.dat-s", "2 1 1 2", "2 1 1 3", "fits no block"),
        ("three.dat", "15 13 0", "", "need 18"),
    ],
)
def test_a_slip_is_named_and_not_misread(name, old, new, message, tmp_path, capsys):
    (tmp_path / name).write_text((INPUTS / name).read_text().replace(old, new))
    assert message in value(name, tmp_path / name, capsys)
