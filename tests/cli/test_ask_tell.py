import csv
import io

import pytest

from crossbreed.cli import main
from crossbreed.experiments.lab_file import open_lab

LAB = """
evaluations = 12
maximize = true
seed = 1
[variables]
heat = { low = 20, high = 800 }
plates = { low = 1, high = 8, integer = true }
solvent = ["water", "=éther"]
salt = { low = 0.001, high = 1, log = true, when = { solvent = "water" } }
"""


class Lab:
    def __init__(self, folder, capsys):
        self.file, self.sheet, self.capsys = folder / "lab.toml", folder / "lab.csv", capsys
        self.file.write_text(LAB, "utf-8")

    def __call__(self, command, status=0):
        assert main([command, str(self.file)]) == status
        return "".join(self.capsys.readouterr())

    def rows(self, separator=","):
        lines = self.sheet.read_text("utf-8-sig").splitlines()
        return [row for row in csv.reader(lines, delimiter=separator) if len(row) > 1]

    def save(self, rows, separator=",", encoding="utf-8", title=""):
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows(rows)
        self.sheet.write_bytes((title + text.getvalue()).encode(encoding))


@pytest.fixture
def lab(tmp_path, capsys):
    return Lab(tmp_path, capsys)


def test_a_whole_search_filled_in_one_row_at_a_time(lab):
    for _ in range(12):
        lab("ask")
        rows = lab.rows()
        blank = [row for row in rows if not row[4]][-1]
        blank[4] = blank[0]
        lab.save([rows[0], *sorted(rows[1:])])
        assert "1 new values" in lab("tell")
    rows, said = lab.rows()[1:], lab("ask")
    assert len(rows) == 12 and all(bool(row[3]) == (row[2] == "water") for row in rows)
    assert "is over" in said and f"best of 12: {max(float(row[4]) for row in rows):.7g}" in said


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_a_sheet_as_a_german_spreadsheet_saves_it(lab, encoding):
    lab("ask")
    header, *rows = lab.rows()
    rows = [
        [cell.replace(".", ",").lstrip("'") for cell in row[:4]] + ["2,5", "Prüfung"]
        for row in rows
    ]
    rows[0][4], rows[1][4] = "7,25", "Failed"
    lab.save([[*map(str.upper, header), "notes"], [], *rows], ";", encoding, "Versuch 3\r\n")
    said = lab("ask")
    assert f"best of {len(rows)}: 7.25" in said and "rows added" in said
    assert lab.sheet.read_text("utf-8-sig").startswith("Versuch 3")
    assert lab.rows(";")[1 : len(rows) + 1] == rows and "new values" not in lab("tell")
    assert "afresh" not in lab.file.with_suffix(".jsonl").read_text()


def test_a_typo_is_corrected_and_other_settings_are_taken_as_written(lab):
    lab("ask")
    header, *rows = lab.rows()
    for row in rows:
        row[4] = "1"
    rows[0][4], rows[1][0], rows[1][4] = "900", "123", "5"
    lab.save([header, *rows])
    assert ": 900" in lab("tell")
    rows[0][4] = "0.9"
    lab.save([header, *rows])
    said = lab("ask")
    assert "1 corrected" in said and f"best of {len(rows)}: 5\n  heat = 123\n" in said


@pytest.mark.parametrize(
    ("column", "text", "message"),
    [
        (4, "high", "line 3"),
        (0, "5", "from 20 to 800"),
        (1, "2.5", "whole"),
        (2, "oil", "oil"),
        (0, "", "missing"),
    ],
)
def test_a_faulty_sheet_is_refused_whole(lab, column, text, message):
    lab("ask")
    rows, journal = lab.rows(), lab.file.with_suffix(".jsonl").read_text()
    rows[1][4], rows[2][column] = "1", text
    lab.save(rows)
    assert message in lab("tell", status=2)
    assert lab.file.with_suffix(".jsonl").read_text() == journal and lab.rows() == rows


def test_two_objectives_have_a_column_each(lab):
    lab.file.write_text(
        LAB.replace("maximize = true", 'objectives = ["cost", "yield"]\nmaximize = [false, true]'),
        "utf-8",
    )
    lab("ask")
    header, *rows = lab.rows()
    for row, values in zip(rows, [("1", "5"), ("2", "4"), ("3", "8"), ("0", "")], strict=False):
        row[4:] = values
    lab.save([header, *rows])
    said = lab("tell").splitlines()
    assert said[0] == "3 new values" and [line.split()[-2:] for line in said[-3:]] == [
        ["cost", "yield"],
        ["1.0", "5.0"],
        ["3.0", "8.0"],
    ]


def filled(lab, batches=1):
    """A header and told rows. The first of them is the best, with 900."""
    for _ in range(batches):
        lab("ask")
        header, *rows = lab.rows()
        for place, row in enumerate(rows):
            row[4] = str(place or 900)
        lab.save([header, *rows])
    assert f"best of {len(rows)}: " in lab("tell")
    return header, rows


def counted(lab):
    """The settings and values that the search counts, from its journal alone."""
    with open_lab(lab.file) as search:
        found = search.finish()
    frame = found.to_frame()
    assert (found.evaluations, found.value) == (len(frame), frame.value.max())
    return sorted(zip(frame.heat.round(1), frame.value, strict=True))


def spelt(rows):
    return sorted((round(float(row[0]), 1), float(row[4])) for row in rows if row[4])


MENDS = {
    "setting": lambda row: [["57", *row[1:]]],
    "value": lambda row: [[*row[:4], "0.9"]],
    "erased": lambda row: [[*row[:4], ""]],
    "both": lambda row: [["57", *row[1:4], "0.9"]],
    "deleted": lambda row: [],
}


@pytest.mark.parametrize("batches", [1, 2])
@pytest.mark.parametrize("mend", MENDS)
def test_the_search_counts_the_rows_as_they_now_stand(lab, mend, batches):
    header, rows = filled(lab, batches)
    for now in ([*MENDS[mend](rows[0]), *rows[1:]], rows):  # mended, and put back
        lab.save([header, *now])
        said = lab("tell")
        assert (": 900" in said) == any(row[4] == "900" for row in now)
        assert counted(lab) == spelt(now) and "new values" not in lab("tell")


def test_a_value_erased_within_a_batch_is_waited_for_again(lab):
    lab("ask")
    header, *rows = lab.rows()
    lab.save([header, [*rows[0][:4], "900"], *rows[1:]])
    lab("tell")
    lab.save([header, *rows])
    said = lab("ask")
    assert "1 withdrawn" in said and f"{len(rows)} settings wait" in said and "best" not in said


def test_one_of_two_equal_measurements_is_deleted(lab):
    lab.file.write_text("noisy = true" + LAB, "utf-8")
    header, rows = filled(lab)
    for now, said in (([*rows, rows[1]], "1 new"), (rows, "1 withdrawn")):
        lab.save([header, *now])
        assert said in lab("tell")


def test_a_new_sheet_and_another_sheet_withdraw_nothing(lab):
    header, rows = filled(lab)
    lab.sheet.unlink()
    lab("ask")
    assert "withdrawn" not in lab("tell") and counted(lab) == spelt(rows)
    own, lab.sheet = ["57", "1", "water", "0.5", "8"], lab.sheet.with_name("other.csv")
    lab.save([header, own])
    assert main(["tell", str(lab.file), "--sheet", str(lab.sheet)]) == 0
    assert "withdrawn" not in lab("tell") and counted(lab) == spelt([*rows, own])


@pytest.mark.parametrize("mend", ["setting", "value", "erased", "deleted"])
def test_a_journal_of_version_1_is_mended_where_the_sheet_shows_how(lab, mend):
    header, rows = filled(lab)
    journal = lab.file.with_suffix(".jsonl")
    lines = [line for line in journal.read_text().splitlines(True) if '"sheet"' not in line]
    journal.write_text("".join(lines).replace('"version": 2', '"version": 1'))
    assert counted(lab) == spelt(rows)
    lab.save([header, *(now := [*MENDS[mend](rows[0]), *rows[1:]])])
    lab("tell")
    assert counted(lab) == spelt(rows if mend == "deleted" else now)  # it may be another sheet's
    assert '"version": 2' in journal.read_text()
