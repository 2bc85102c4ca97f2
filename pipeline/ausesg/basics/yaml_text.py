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

MAX_YAML_BYTES = 1_000_000
_MAX_YAML_DEPTH = 20
_MAX_YAML_VALUES = 50_000  # with each alias written out
_CONTENT_AND_COMMENT = re.compile(r"""(?m)^((?:[^"'#\n]|"[^"\n]*"|'[^'\n]*')*+)((?<!\S)#.*)""")
_REMEDY_FOR_BACKSLASH = "Write a path in single quotes, or with forward slashes"
_REMEDY_BY_PARSER_MESSAGE = {  # the first pattern that is found in it; the last always is
    "escape|hexdecimal": _REMEDY_FOR_BACKSLASH,
    "duplicate key": "Keep one of them",
    "alias|anchor": "Define it above with &, or put text that starts with * or & in quotes",
    "constructor for the tag": "Remove the tag, or put text that starts with ! or = in quotes",
    "another document": "Remove the ---",
    "cannot start any token|tab character": "Indent with spaces, and put odd text in quotes",
    "": "Check the indentation, brackets and quotes, and put text that holds a colon in quotes",
}


def decode(path: Path, raw: bytes) -> str:
    """The file's text, from UTF-8 or UTF-16."""
    if len(raw) > MAX_YAML_BYTES:
        raise InputError(f"{path}: over the limit of 1 MB. Check that this is the right file.")
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = raw.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    if "\ufffd" in text:  # a comment saved in a Windows code page does no harm
        text = _CONTENT_AND_COMMENT.sub(lambda line: line[1] + line[2].replace("\ufffd", "?"), text)
    if unprintable := re.search("[\0-\b\v\f\x0e-\x1f\x7f-\x84\x86-\x9f\ufffd-\uffff]", text):
        problem = "not valid YAML: a character is not text. Retype it, and save the file as UTF-8"
        raise _fault(path, text.count("\n", 0, unprintable.start()), problem)
    return text


def load(path: Path, text: str) -> Any:
    """The text as dicts, lists and plain values."""

    class Constructor(SafeConstructor):
        """Names the line of a value that cannot be built, such as 2021-06-31."""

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

    yaml = _parser_for(text)
    yaml.Constructor = Constructor
    try:
        _check_shape(path, text)
        return yaml.load(text)
    except MarkedYAMLError as error:
        raise _syntax_fault(path, error) from None


def _parser_for(text: str) -> YAML:
    """The C parser is far quicker, but refuses a colon inside a bare word in braces: {a: Q:AU}."""
    colon_in_word = re.search(r"[\[{,:] +[A-Za-z]\w{0,40}:\w|[\[{][A-Za-z]\w{0,40}:\w", text)
    return YAML(typ="safe", pure=bool(colon_in_word))


def _fault(path: Path, line: int, problem: str) -> InputError:
    """The error for a line that is counted from 0, as the parser counts."""
    return InputError(f"{path}, line {line + 1}: {problem}.")


def _syntax_fault(path: Path, error: MarkedYAMLError) -> InputError:
    problem = " ".join(str(error.problem).split(" with value")[0].split())
    remedy = next(
        remedy for cause, remedy in _REMEDY_BY_PARSER_MESSAGE.items() if re.search(cause, problem)
    )
    # An open bracket or quote shows only further on, so name the line where it opened.
    was_left_open = re.search("flow|quoted|simple key", error.context or "")
    mark = error.context_mark if was_left_open else error.problem_mark
    return _fault(path, mark.line, f"not valid YAML: {problem:.100}. {remedy}")


@dataclass
class _Shape:
    """The size of a scalar, a list or a mapping, as far as it has been read."""

    anchor: str | None = None
    is_mapping: bool = False
    child_count: int = 0
    value_count: int = 1  # itself and all within it
    depth: int = 0  # 0 for a scalar

    @property
    def expects_key(self) -> bool:
        return self.is_mapping and self.child_count % 2 == 0

    def add(self, child: "_Shape") -> None:
        self.child_count += 1
        self.value_count += child.value_count
        self.depth = max(self.depth, child.depth)


def _check_shape(path: Path, text: str) -> None:
    """Refuse what would take long to build or to check, before any of it is built."""
    parents = [_Shape()]  # the file, and the lists and mappings that are open in it
    shape_by_anchor: dict[str | None, _Shape] = {}
    value_count = 0
    for event in _parser_for(text).parse(text):
        if isinstance(event, events.CollectionEndEvent):
            shape = parents.pop()
            shape.depth += 1
        elif isinstance(event, events.NodeEvent):
            shape = _Shape(event.anchor, is_mapping=isinstance(event, events.MappingStartEvent))
            if isinstance(event, events.AliasEvent):
                shape = shape_by_anchor.get(event.anchor, shape)
            value_count += shape.value_count
            if problem := _problem_with_node(event, shape, parents, value_count):
                raise _fault(path, event.start_mark.line, problem)
            if isinstance(event, events.CollectionStartEvent):
                parents.append(shape)
                continue
        else:
            continue
        shape_by_anchor[shape.anchor] = shape
        parents[-1].add(shape)


def _problem_with_node(
    event: events.NodeEvent, shape: _Shape, parents: list[_Shape], value_count: int
) -> str | None:
    """What is wrong with the value that starts here. `value_count` is the file's so far."""
    is_alias = isinstance(event, events.AliasEvent)
    if is_alias and any(parent.anchor == event.anchor for parent in parents):
        return f"*{event.anchor} holds itself. Write its values out"
    is_collection = isinstance(event, events.CollectionStartEvent) or shape.depth > 0
    if is_collection and parents[-1].expects_key:
        return "a key is a list or has keys itself. Write a plain name"
    if len(parents) + shape.depth > _MAX_YAML_DEPTH:
        return f"nested over {_MAX_YAML_DEPTH} deep. Remove the extra levels"
    if value_count > _MAX_YAML_VALUES:
        return f"over {_MAX_YAML_VALUES:,} values, counting what aliases repeat. Use fewer"
    if re.match(r"(?:[A-Za-z]:|\.\.?)[\0-\x1f]", getattr(event, "value", "")):  # "C:\temp"
        return f"a backslash in double quotes is an escape. {_REMEDY_FOR_BACKSLASH}"
    return None


def locator(path: Path, text: str) -> Callable[[Location], str]:
    """A function that names the file and a key's line, or that of the nearest key above it."""
    root = cache(lambda: _parser_for(text).compose(text))

    def place(keys: Location) -> str:
        node = root()
        line = ""
        for key in keys:
            children = {}  # by key: the node on whose line it starts, and its value's node
            if isinstance(node, nodes.MappingNode):
                children = {name.value: (name, value) for name, value in node.value}
            elif isinstance(node, nodes.SequenceNode):
                children = {str(i): (item, item) for i, item in enumerate(node.value)}
            if str(key) not in children:
                break
            start, node = children[str(key)]
            line = f", line {start.start_mark.line + 1}"
        return f"{path}{line}"

    return place
