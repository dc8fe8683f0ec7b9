"""docs/warnings.md lists exactly the codes that the product can raise."""

import ast
import re
from functools import cache
from itertools import product
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = ("locators", "ingest", "platform", "frontend")
#: Classes whose first argument is a warning's code. A suspect that the fit accepts becomes one.
RAISERS = ("Notice", "Suspect")
#: What may stand between the braces of a code written as an f-string.
DEVICES = ("ct", "vt")


def spellings(node, constants):
    """Return the codes that an expression can give; none if it only passes on another's."""
    match node:
        case ast.Constant(value=code):
            return {code}
        case ast.Name(id=name) if name in constants:
            return {constants[name]}
        case ast.IfExp(body=first, orelse=second):
            return spellings(first, constants) | spellings(second, constants)
        case ast.JoinedStr(values=parts):
            options = [[p.value] if isinstance(p, ast.Constant) else DEVICES for p in parts]
            return {"".join(pieces) for pieces in product(*options)}
        case ast.Attribute(attr="code") | ast.Subscript(slice=ast.Constant(value="code")):
            return set()
    raise AssertionError(f"write the code {ast.unparse(node)} as a literal or a module's constant")


@cache
def raised_codes():
    texts = (path.read_text("utf-8") for name in PACKAGES for path in (ROOT / name).rglob("*.py"))
    trees = [ast.parse(text) for text in texts if any(name in text for name in RAISERS)]
    constants = {
        statement.targets[0].id: statement.value.value
        for tree in trees
        for statement in tree.body
        if isinstance(statement, ast.Assign)
        and isinstance(statement.targets[0], ast.Name)
        and isinstance(statement.value, ast.Constant)
    }
    codes = set()
    for node in (node for tree in trees for node in ast.walk(tree)):
        if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] in RAISERS:
            for argument in node.args[:1] or [k.value for k in node.keywords if k.arg == "code"]:
                codes |= spellings(argument, constants)
    return codes


def listed_codes():
    rows = (ROOT / "docs" / "warnings.md").read_text("utf-8").splitlines()
    first_cells = (row.split("|")[1] for row in rows if row.startswith("|"))
    return [code for cell in first_cells for code in re.findall(r"`(\w+)`", cell)]


def test_every_code_is_listed():
    assert sorted(raised_codes() - set(listed_codes())) == []


def test_every_listed_code_can_be_raised():
    assert sorted(set(listed_codes()) - raised_codes()) == []


def test_no_code_is_listed_twice():
    assert sorted(listed_codes()) == sorted(set(listed_codes()))
