"""Linear programs from MPS files, and semidefinite ones from SDPA files."""

import re
from pathlib import Path
from typing import Annotated

import numpy as np
from scipy import sparse

import crossbreed as cb
from crossbreed.arrays import Floats
from crossbreed.files import parse_numbers, read_text
from crossbreed.files.source import counted, listed, report
from crossbreed.problems.convex.mps import Mps, Sense
from crossbreed.problems.convex.problem import LinearProgram
from crossbreed.problems.convex.spectrahedron import Polytope, Spectrahedron, check_size


@cb.register_problem("lp")
def load_lp(
    file: Annotated[Path, "An MPS file."],
    sense: Annotated[Sense | None, "In place of what the file says."] = None,
) -> LinearProgram:
    """A linear program, by random walks. For an ordinary one, HiGHS is far faster."""
    mps = Mps(read_text(file), file)
    maximize = mps.maximizes() if sense is None else sense == "max"
    lp = mps.through_highs()
    check_size(2 * (lp.num_row_ + lp.num_col_) * lp.num_col_)
    packed = lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_
    rows = sparse.csc_array(packed, (lp.num_row_, lp.num_col_)).toarray()
    for (row, column), value in mps.tiny_entries().items():
        rows[row, column] = value
    report(
        file,
        f"{counted(lp.num_col_, 'variable')} and {counted(lp.num_row_, 'constraint')}",
        f"`{mps.objective}` is {'maximised' if maximize else 'minimised'}",
        f"{listed([f'`{name}`' for name in mps.free_rows])} ignored" * bool(mps.free_rows),
    )
    sides, limits = np.vstack([rows, -rows]), np.append(lp.row_upper_, np.negative(lp.row_lower_))
    finite = limits < np.inf
    body = Polytope(sides[finite], limits[finite], bounds=(lp.col_lower_, lp.col_upper_))
    return LinearProgram(body, lp.col_cost_, lp.offset_, maximize)


@cb.register_problem("sdp")
def load_sdp(file: Annotated[Path, "A sparse SDPA file (.dat-s)."]) -> LinearProgram:
    """A semidefinite program, by random walks. For an ordinary one, Clarabel is far faster."""
    return LinearProgram(*read_sdpa(file))


def read_sdpa(file: Path) -> tuple[Spectrahedron, Floats]:
    """The body and the cost in a sparse SDPA file."""
    c, sizes, entries = _sdpa_parts(file)
    check_size((len(c) + 1) * sum(size * size if size > 0 else -size for size in sizes))
    which, block, i, j = (entries[:, :4] - [0, 1, 1, 1]).astype(np.int64).T
    known = (block >= 0) & (block < len(sizes))
    size = np.where(known, np.take(sizes, block, mode="clip"), 0)
    fits = (np.minimum(i, j) >= 0) & (np.maximum(i, j) < abs(size)) & ((size > 0) | (i == j))
    fits &= (which >= 0) & (which <= len(c)) & (entries[:, :4] % 1 == 0).all(axis=1)
    if not fits.all():
        raise cb.InputError(f"{file}: the entry {entries[fits.argmin()].tolist()} fits no block")
    places = np.column_stack([which, block, np.minimum(i, j), np.maximum(i, j)])
    _, first, twin = np.unique(places, axis=0, return_index=True, return_inverse=True)
    if (differs := entries[:, 4] != entries[first[twin.ravel()], 4]).any():
        place = entries[differs.argmax(), :4].astype(int).tolist()
        raise cb.InputError(f"{file}: the entry {place} is given twice, with two values")
    report(file, f"{counted(len(c), 'variable')} and {counted(len(sizes), 'block')}", "minimised")
    values, blocks = np.where(which, 1, -1) * entries[:, 4], list[Floats]()
    for index, side in enumerate(sizes):
        own = block == index
        matrices = np.zeros((len(c) + 1, abs(side), max(side, 1)))
        matrices[which[own], i[own], j[own] * (side > 0)] = values[own]
        if side > 0:
            matrices[which[own], j[own], i[own]] = values[own]
        blocks += [matrices] if side > 0 else np.split(matrices, -side, axis=1)
    return Spectrahedron(blocks), c


def _sdpa_parts(file: Path) -> tuple[Floats, list[int], Floats]:
    """The cost, the blocks' sizes (negative for a diagonal one), and the table of entries."""
    lines: list[tuple[int, Floats]] = []
    text = read_text(file)
    if re.search(r"(?m)^\*(INTEGER|RANK1)", text):
        raise cb.InputError(
            f"{file} has integer variables or a rank constraint, which are not read"
        )
    for number, line in enumerate(text.split("\n"), 1):
        bare = re.sub(r"[,(){}]", " ", re.split(r'[="*#%`]', line)[0])
        if len(lines) < 3:  # the counts may be followed by remarks, and come after a title
            bare = re.split(r"[^\s\d.+-]", bare)[0]
        if bare.strip():
            lines.append((number, parse_numbers(bare, file, number)))
    if len(lines) < 5 or len(lines[0][1]) != 1 or lines[1][1].tolist() != [len(lines[2][1])]:
        raise cb.InputError(
            f"{file} must start with the counts of variables and blocks, then sizes"
        )
    count, sizes, rest = lines[0][1][0], lines[2][1], lines[3:]
    if not sizes.all() or (sizes % 1).any():
        raise cb.InputError(f"{file}, line {lines[2][0]}: a block's size is a whole number, not 0")
    ends = np.cumsum([len(numbers) for _, numbers in rest])
    if count not in ends[:-1]:
        raise cb.InputError(f"{file}, line {rest[0][0]}: the cost must have {count:g} numbers")
    cut = int(np.searchsorted(ends, count)) + 1
    for number, numbers in rest[cut:]:
        if len(numbers) != 5:
            raise cb.InputError(
                f"{file}, line {number}: an entry has 5 numbers, not {len(numbers)}"
            )
    cost = np.concatenate([numbers for _, numbers in rest[:cut]])
    return cost, [int(size) for size in sizes], np.array([numbers for _, numbers in rest[cut:]])
