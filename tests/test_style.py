"""Two habits that ruff has no rule against."""

import ast

from tests.support import ROOT

TREES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "generator").rglob("*.py")}


def places(is_fault):
    return [f"{path.name}:{node.lineno}" for path, tree in TREES.items() for node in ast.walk(tree) if is_fault(node)]


def test_no_conditional_expression_holds_another():
    def is_nested(node):
        return isinstance(node, ast.IfExp) and sum(isinstance(inner, ast.IfExp) for inner in ast.walk(node)) > 1

    assert places(is_nested) == []


def test_no_list_or_string_is_multiplied_by_a_truth_value():
    def is_switch(node):
        if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
            return False
        is_sequence = isinstance(node.left, ast.List | ast.Tuple | ast.JoinedStr) or ast.unparse(node.left)[0] in "'\""
        is_truth = isinstance(node.right, ast.Compare | ast.BoolOp) or ast.unparse(node.right).startswith(
            ("bool(", "not ")
        )
        return is_sequence and is_truth

    assert places(is_switch) == []
