"""What docs/architecture.md says of the package's shape, beyond import-linter's floors."""

import ast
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
