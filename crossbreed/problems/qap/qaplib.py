"""QAPLIB files (R. Burkard, S. Karisch and F. Rendl, "QAPLIB"): n, then two n x n matrices."""

import re

from crossbreed.arrays import Floats
from crossbreed.errors import InputError
from crossbreed.files import FilePath, parse_numbers, read_text
from crossbreed.files.source import counted, report


def read_qaplib(path: FilePath) -> tuple[Floats, Floats]:
    """The two matrices of a QAPLIB file, in the file's order."""
    text = read_text(path)
    text = re.sub(r"\A(\s*[^\s\d].*)*", lambda title: "\n" * title[0].count("\n"), text)
    text = text.replace("```", "")
    if re.search(r",\s|,[-\d.]+,", text) and ";" not in text:  # these commas are no decimal marks
        text = text.replace(",", " ")
    numbers = parse_numbers(text, path)
    if not len(numbers):
        raise InputError(f"{path} holds no numbers")
    if numbers[0] < 1 or not numbers[0].is_integer():
        raise InputError(f"{path} starts with {numbers[0]:g}, which is not a number of facilities")
    n = int(numbers[0])
    # Some collections note the best known cost and a bound beside n.
    lines = [line.replace(";", " ").split() for line in text.lstrip().split("\n", 20)[:20]]
    top, *below = [len(words) for words in lines if words]
    is_apart = below[:1] != [top] or len(numbers) != 1 + 2 * n * n
    start = top if top <= 3 and is_apart else 1
    if len(numbers) - start != 2 * n * n:
        raise InputError(
            f"{path} holds {len(numbers) - start:,} numbers after its size, "
            f"but two matrices of size {n:,} need {2 * n * n:,}"
        )
    first, second = numbers[start:].reshape(2, n, n)
    report(path, counted(n, "facility", "facilities"), "the numbers beside n ignored" * (start > 1))
    return first, second
