import highspy
import pytest

from crossbreed.errors import InputError
from crossbreed.files import read_text
from crossbreed.problems.convex.mps import Mps

PLAN = """NAME          plan
ROWS
 N  profit
 L  wood
COLUMNS
    x         profit    3              wood      1
    y         profit    2              wood      5
RHS
    rhs       wood      4
BOUNDS
 UP bnd       x         9
ENDATA
"""


def numbers(lp):
    matrix = lp.a_matrix_
    parts = lp.col_cost_, lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_
    return [list(each) for each in (*parts, matrix.start_, matrix.index_, matrix.value_)]


@pytest.mark.parametrize(
    ("old", "new", "maximizes"),
    [
        ("ROWS", "ROWS", False),
        ("ROWS", "OBJSENSE MAXIMIZE\nROWS", True),
        ("ROWS", "objsense\nmax\nROWS", True),
        ("ENDATA", "OBJSENSE\n    MAX\nENDATA", True),
        ("NAME", "*SENSE:Maximize\nNAME", True),
        ("NAME", "* max 4 of wood\nOBJSENSE MIN\nNAME", False),
        ("NAME", "* maximise the profit\nNAME", None),
        ("NAME", "*SENSE:Maximize\nOBJSENSE MIN\nNAME", None),
        ("ROWS", "OBJSENSE\n    UP\nROWS", None),
    ],
)
def test_the_sense(old, new, maximizes):
    mps = Mps(PLAN.replace(old, new), "a.mps")
    if maximizes is None:
        with pytest.raises(InputError, match="--sense"):
            mps.maximizes()
    else:
        assert mps.maximizes() == maximizes


@pytest.mark.parametrize(
    "text",
    [
        PLAN.lower(),
        PLAN.replace("wood ", "wo od").replace("L  wood", "L  wo od"),
        PLAN.replace("\n    ", "\n").replace("rhs", "").replace("bnd", ""),
        PLAN.replace(" 5\n", " 0.5D+01\n"),
        PLAN.replace("ROWS", "OBJNAME\n    profit\nROWS\n N  other"),
    ],
)
def test_dialects(text):
    inf = float("inf")
    expected = [[3, 2], [0, 0], [9, inf], [-inf], [4], [0, 1, 2], [0, 0], [1, 5]]
    assert numbers(Mps(text, "a.mps").through_highs()) == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 5\n", " 5x\n", "line 7: '5x' is no number"),
        ("bnd       x", "bnd       z", "'z' is not defined"),
        ("BOUNDS", "    other     wood      8\nBOUNDS", "second set"),
        ("    y ", "    x ", "second coefficient"),
        (" UP ", " BV ", "integer"),
        ("ENDATA", "ENDATA\nQUADOBJ\n x x 1\nENDATA", "not linear"),
        ("ENDATA", "", "not a whole"),
    ],
)
def test_slips(old, new, message):
    with pytest.raises(InputError, match=message):
        Mps(PLAN.replace(old, new), "a.mps")


def test_a_tiny_coefficient_is_kept():
    assert Mps(PLAN.replace(" 5\n", " 1e-14\n"), "a.mps").tiny_entries() == {(0, 1): 1e-14}


def test_netlib_is_read_as_highs_reads_it(data):
    for file in (data / "netlib").glob("*.mps"):
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.readModel(str(file))
        mps = Mps(read_text(file), file)
        assert numbers(mps.through_highs()) == numbers(solver.getLp()) and not mps.maximizes()
