"""What docs/architecture.md says of the package's shape, beyond import-linter's floors."""

import ast
import re
from pathlib import Path

import grimp
import numpy as np
from scipy.sparse.csgraph import connected_components

ROOT = Path(__file__).parents[1]
UPWARDS = ("crossbreed.framework.engine.method", "crossbreed.framework.running.scipy_minimize")
IMPORT_HEAVY_LIBRARIES = ("crossbreed.framework.bridges.pymoo.exported", "crossbreed.figures")


def test_no_imports_run_in_a_circle():
    graph = grimp.build_graph("crossbreed", exclude_type_checking_imports=True, cache_dir=None)
    graph.remove_import(importer=UPWARDS[0], imported=UPWARDS[1])
    modules = sorted(graph.modules)
    imports = [graph.find_modules_directly_imported_by(module) for module in modules]
    matrix = np.array([[module in each for module in modules] for each in imports])
    _, circles = connected_components(matrix, connection="strong")
    assert not np.array(modules)[np.bincount(circles)[circles] > 1].tolist()


def test_the_framework_hides_no_import_of_ours_in_a_function():
    hidden = {
        node.module
        for file in (ROOT / "crossbreed" / "framework").rglob("*.py")
        for function in ast.walk(ast.parse(file.read_text()))
        if isinstance(function, ast.FunctionDef)
        for node in ast.walk(function)
        if isinstance(node, ast.ImportFrom) and node.module.startswith("crossbreed")
    }
    assert hidden == {UPWARDS[1], *IMPORT_HEAVY_LIBRARIES}


def test_each_folder_of_tests_is_one_of_the_package():
    folders = {file.parent.relative_to(ROOT / "tests") for file in ROOT.glob("tests/**/test_*.py")}
    assert not [folder for folder in folders if not (ROOT / "crossbreed" / folder).is_dir()]


def tuples_read_by_number(source):
    """Each ``name[3]`` in a compiled function, where the name is, or may be, a tuple.

    A move is an array, and the box's `Vector` is a tuple of coordinates, which have no other names.
    """

    def tuples_in(scope):
        assignments = (each for each in scope if isinstance(each, ast.Assign))
        targets = (each.targets for each in assignments if isinstance(each.value, ast.Tuple))
        return {each.id for names in targets for each in names if isinstance(each, ast.Name)}

    module = ast.parse(source)
    for function in ast.walk(module):
        marks = map(ast.unparse, getattr(function, "decorator_list", ()))
        if not any(re.match(r"kernel$|(cb\.)?compiled($|\()", mark) for mark in marks):
            continue
        nodes = list(ast.walk(function))
        suspects = tuples_in(module.body + nodes) | {
            each.arg
            for each in nodes
            if isinstance(each, ast.arg) and re.match("Any|tuple", ast.unparse(each.annotation))
        }
        for node in nodes:
            if isinstance(node, ast.Subscript) and re.fullmatch(r"-?\d+", ast.unparse(node.slice)):
                name = ast.unparse(node.value)
                if name in suspects - {"move"} or name.endswith(".tables"):
                    yield f"{function.name}: {ast.unparse(node)}"


def test_no_kernel_indexes_a_tuple_by_number():
    wrong = "@kernel\ndef f(x: Array, cache: Any):\n    return x[0] + cache[5]"
    assert list(tuples_read_by_number(wrong)) == ["f: cache[5]"]
    files = (ROOT / "crossbreed").rglob("*.py")
    assert not [each for file in files for each in tuples_read_by_number(file.read_text())]


def test_no_path_is_chosen_by_the_module_of_a_class():
    """The other floors ask for a module to store or name a class, or to know a library's own."""
    floors = [ROOT / "crossbreed/framework" / f for f in ("model", "engine", "spaces", "methods")]
    asks = re.compile(r"__module__|getmodule|is_ours")
    assert not [f for floor in floors for f in floor.rglob("*.py") if asks.search(f.read_text())]
