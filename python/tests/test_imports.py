import ast
from pathlib import Path

import scdgen


def imported_files(source):
    """The package's own files that a source imports from, whether to run or only for types."""
    nodes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.ImportFrom) and node.level == 1]
    return {node.module or alias.name for node in nodes for alias in node.names}


def test_no_files_import_each_other_in_a_circle():
    files = Path(scdgen.__file__).parent.glob("*.py")
    left = {file.stem: imported_files(file.read_text(encoding="utf-8")) for file in files}
    assert "_errors" in left["_table"]
    while True:
        outside_circles = [name for name, imported in left.items() if not imported & left.keys()]
        if not outside_circles:
            break
        for name in outside_circles:
            del left[name]
    assert left == {}
