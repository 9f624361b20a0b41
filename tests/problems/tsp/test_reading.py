import math

import numpy as np
import pytest

from crossbreed.errors import InputError
from crossbreed.problems.tsp import read_tour
from crossbreed.problems.tsp.reading import read_cities

ROADS = [[0, 3, 5, 4], [3, 0, 4, 6], [5, 4, 0, 7], [4, 6, 7, 0]]


@pytest.fixture
def read(tmp_path):
    def read(text, metric=None):
        (tmp_path / "a.csv").write_text(text)
        return read_cities(tmp_path / "a.csv", metric)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "W,X,Y,Z\n0,3,5,4\n3,0,4,6\n5,4,0,7\n4,6,7,0\n",
        "North,East,South,West\n0,3,5,4\n3,0,4,6\n5,4,0,7\n4,6,7,0\n",
        "from/to,W,X,Y,Z\nW,-,3,5,4\nX,3,-,4,6\nY,5,4,-,7\nZ,4,6,7,-\n",
        ",W,X,Y,Z\nW,,3,5,4\nX,3,,4,6\nY,5,4,,7\nZ,4,6,7,\n",
        ",Z,Y,X,W\nW,4,5,3,0\nX,6,4,0,3\nY,7,0,4,5\nZ,0,7,6,4\n",
        ",A,B,C,D\nA,0,3,5,4\nB,,0,4,6\nC,,,0,7\nD,,,,0\n",
        ",A,B,C,D\nA,0,,,\nB,3,0,,\nC,5,4,0,\nD,4,6,7,0\n",
        ",A,B,C,D\nA,,,,\nB,3,,,\nC,5,4,,\nD,4,6,7,\n",
        ",1,2,3,4\n1,0,3,5,4\n2,3,0,4,6\n3,5,4,0,7\n4,4,6,7,0\n",
        "id,1,2,3,4\n1,0,3,5,4\n2,3,0,4,6\n3,5,4,0,7\n4,4,6,7,0\n",
        ",0,1,2,3\n0,0,3,5,4\n1,3,0,4,6\n2,5,4,0,7\n3,4,6,7,0\n",
        "A,0,3,5,4\nB,3,0,4,6\nC,5,4,0,7\nD,4,6,7,0\n",
        "4\n999 3 5 4\n3 999 4 6\n5 4 999 7\n4 6 7 999\n",
        "0 3 5 4\n0 0 4 6\n0 0 0 7\n0 0 0 0\n",
    ],
)
def test_distances_as_people_tabulate_them(read, text):
    found = read(text)
    assert (found.metric, found.sites.tolist()) == ("matrix", ROADS)


@pytest.mark.parametrize(
    ("text", "sites"),
    [
        ("id,x,y\n1,1,2\n2,0,5\n3,5,0\n", [[1, 2], [0, 5], [5, 0]]),
        ("name,y,x,demand\nA,1,2,9\nB,0,5,8\nC,5,0,7\n", [[2, 1], [5, 0], [0, 5]]),
        ("x,y,z\n0,1,2\n4,0,5\n2,5,0\n", [[0, 1, 2], [4, 0, 5], [2, 5, 0]]),
        ("x,y,z\n0,1,2\n4,0,5\n", [[0, 1, 2], [4, 0, 5]]),
        (",0,1\n0,1,2\n1,0,5\n2,5,0\n", [[1, 2], [0, 5], [5, 0]]),
        ("A,0,1\nB,0,5\nC,5,0\n", [[0, 1], [0, 5], [5, 0]]),
    ],
)
def test_coordinates(read, text, sites):
    found = read(text)
    assert (found.metric, found.sites.tolist()) == ("euclidean", sites)


def test_places_lie_on_the_globe(read):
    text = "name,Longitude,Latitude\nwest,179,0\neast,-179,0\npole,0,90\n"
    degrees = read(text).sites / (6371.0088 * math.pi / 180)
    np.testing.assert_allclose(degrees, [[0, 2, 90], [2, 0, 90], [90, 90, 0]])
    assert read(text, "euclidean").sites.tolist() == [[0, 179], [0, -179], [90, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,z\n0,3,4\n3,0,5\n4,5,0\n", "--metric"),
        ("1,0,0\n2,3,0\n3,3,4\n4,0,4\n", "--columns"),
        ("lat,lon\n120,30\n121,31\n122,30\n", "latitude within 90"),
        (",A,B,C\nA,0,1,\nB,1,0,2\nC,3,2,0\n", "from city 0 to 2 is missing"),
        (",A,B,C\nA,0,1,2\nB,1,0,2\n", "not square"),
        ("DIMENSION: 2\nEDGE_DATA_SECTION\n1 2\n", "EDGE_DATA_SECTION is not supported"),
    ],
)
def test_a_doubt_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_tour_cut_short_is_refused(tmp_path):
    (tmp_path / "a").write_text("DIMENSION: 3\nTOUR_SECTION\n2\n1\n")
    with pytest.raises(InputError, match="each city"):
        read_tour(tmp_path / "a")
