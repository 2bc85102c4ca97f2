"""The text of a YAML file to plain values, or one line that says what is wrong with it."""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events, nodes
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError

from ausesg.basics.errors import InputError
from ausesg.basics.schema import Location

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 50_000  # with each alias written out
_COMMENTED = re.compile(r"""(?m)^((?:[^"'#\n]|"[^"\n]*"|'[^'\n]*')*+)((?<!\S)#.*)""")
_PATH = "Write a path in single quotes, or with forward slashes"
_REMEDIES = {
    "escape|hexdecimal": _PATH,
    "duplicate key": "Keep one of them",
    "alias|anchor": "Define it above with &, or put text that starts with * or & in quotes",
    "constructor for the tag": "Remove the tag, or put text that starts with ! or = in quotes",
    "another document": "Remove the ---",
    "cannot start any token|tab character": "Indent with spaces, and put odd text in quotes",
    "": "Check the indentation, brackets and quotes, and put text that holds a colon in quotes",
}


def _fault(path: Path, line: int, problem: str) -> InputError:
    return InputError(f"{path}, line {line + 1}: {problem}.")


def decode(path: Path, raw: bytes) -> str:
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: over the limit of 1 MB. Check that this is the right file.")
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = raw.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    if "\ufffd" in text:  # a comment saved in a Windows code page does no harm
        text = _COMMENTED.sub(lambda line: line[1] + line[2].replace("\ufffd", "?"), text)
    if odd := re.search("[\0-\b\v\f\x0e-\x1f\x7f-\x84\x86-\x9f\ufffd-\uffff]", text):
        problem = "not valid YAML: a character is not text. Retype it, and save the file as UTF-8"
        raise _fault(path, text.count("\n", 0, odd.start()), problem)
    return text


def _reader(text: str) -> YAML:
    """The C parser is far quicker, but refuses a colon inside a bare word in braces: {a: Q:AU}."""
    return YAML(
        typ="safe",
        pure=bool(re.search(r"[\[{,:] +[A-Za-z]\w{0,40}:\w|[\[{][A-Za-z]\w{0,40}:\w", text)),
    )


def load(path: Path, text: str) -> Any:
    class Constructor(SafeConstructor):
        def construct_object(self, node: Any, deep: bool = False) -> Any:
            try:
                return super().construct_object(node, deep=True)
            except InputError:
                raise
            except (ValueError, TypeError, LookupError, AttributeError, AssertionError):
                kind = "date" if node.tag.endswith("timestamp") else "value"
                shown = node.value if isinstance(node.value, str) else "this"
                problem = f"{shown!r:.40} is an impossible {kind}. Correct it, or put it in quotes"
                raise _fault(path, node.start_mark.line, problem) from None

    yaml = _reader(text)
    yaml.Constructor = Constructor
    try:
        _check_shape(path, text)
        return yaml.load(text)
    except MarkedYAMLError as error:
        problem = " ".join(str(error.problem).split(" with value")[0].split())
        remedy = next(own for cause, own in _REMEDIES.items() if re.search(cause, problem))
        # An open bracket or quote shows only further on, so name the line where it opened.
        opened = re.search("flow|quoted|simple key", error.context or "")
        mark = error.context_mark if opened else error.problem_mark
        raise _fault(path, mark.line, f"not valid YAML: {problem:.100}. {remedy}") from None


@dataclass
class _Shape:
    anchor: str | None = None
    mapping: bool = False
    children: int = 0
    values: int = 1
    depth: int = 0


def _check_shape(path: Path, text: str) -> None:
    """Refuse what would take long to build or to check, before any of it is built."""
    stack, anchors, values = [_Shape()], dict[str | None, _Shape](), 0
    for event in _reader(text).parse(text):
        line, parent = event.start_mark.line, stack[-1]
        if isinstance(event, events.CollectionEndEvent):
            shape = stack.pop()
            shape.depth += 1
        elif isinstance(event, events.NodeEvent):
            shape = _Shape(event.anchor, isinstance(event, events.MappingStartEvent))
            if isinstance(event, events.AliasEvent):
                if any(own.anchor == event.anchor for own in stack):
                    raise _fault(path, line, f"*{event.anchor} holds itself. Write its values out")
                shape = anchors.get(event.anchor, shape)
            opens = isinstance(event, events.CollectionStartEvent)
            if (opens or shape.depth) and parent.mapping and parent.children % 2 == 0:
                raise _fault(path, line, "a key is a list or has keys itself. Write a plain name")
            if len(stack) + shape.depth > MAX_DEPTH:
                raise _fault(path, line, f"nested over {MAX_DEPTH} deep. Remove the extra levels")
            if (values := values + shape.values) > MAX_VALUES:
                problem = f"over {MAX_VALUES:,} values, counting what aliases repeat. Use fewer"
                raise _fault(path, line, problem)
            if re.match(r"(?:[A-Za-z]:|\.\.?)[\0-\x1f]", getattr(event, "value", "")):
                raise _fault(path, line, f"a backslash in double quotes is an escape. {_PATH}")
            if opens:
                stack.append(shape)
                continue
        else:
            continue
        anchors[shape.anchor] = shape
        stack[-1].children += 1
        stack[-1].values += shape.values
        stack[-1].depth = max(stack[-1].depth, shape.depth)


def locator(path: Path, text: str) -> Callable[[Location], str]:
    """What names the file and the line of a key, or of the nearest one that leads to it."""
    root = cache(lambda: _reader(text).compose(text))

    def place(keys: Location) -> str:
        node, line = root(), ""
        for key in keys:
            inner = {}
            if isinstance(node, nodes.MappingNode):
                inner = {name.value: (name, value) for name, value in node.value}
            elif isinstance(node, nodes.SequenceNode):
                inner = {str(i): (item, item) for i, item in enumerate(node.value)}
            if str(key) not in inner:
                break
            start, node = inner[str(key)]
            line = f", line {start.start_mark.line + 1}"
        return f"{path}{line}"

    return place
