"""Reading the text files that users write, however their editor or spreadsheet saved them."""

import codecs
import logging
import re
import unicodedata
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

import yaml

from bci_core.errors import BciError
from bci_core.limits import MOST_NESTING, MOST_YAML_BYTES, MOST_YAML_VALUES

log = logging.getLogger("bci.files")

_WESTERN = "bci-western"
_TOO_DEEP = f"nested more than {MOST_NESTING} levels deep; look for repeated brackets"
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or zip archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"{\\rtf": "rich text",
}
_BINARY = {
    b"BCI2000V=": "BCI2000's",
    b"HeaderLen=": "BCI2000's",
    b"MATLAB ": "MATLAB's",
    b"\x89HDF": "HDF5's",
    b"\x93NUMPY": "NumPy's",
    b"PAR1": "Parquet's",
    b"\x1f\x8b": "gzip's",
}


def open_text(path: Path, *, any_code_page: bool = False) -> TextIO:
    """The file as text, with any line ending.

    Bytes that are not Unicode are read as Windows-1252. That earns a warning, or a refusal if the text cannot
    be a Western language, unless the caller passes `any_code_page` because it needs none of that text.
    """
    try:
        encoding = _marked_encoding(path)
        if encoding is None and not any_code_page:
            _check_code_page(path)
        return path.open(encoding=encoding or "utf-8-sig", errors="replace" if encoding else _WESTERN)
    except OSError as error:
        raise BciError(f"cannot read {path}: {error.strerror}") from None


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WESTERN, _as_western)


def _marked_encoding(path: Path) -> str | None:
    with path.open("rb") as file:
        sample = file.read(1 << 16)
    start = sample[:256]
    for signature, whose in _BINARY.items():
        if start.startswith(signature) and (b"\0" in sample or b"=" in signature):
            raise BciError(
                f"{path} is in {whose} binary format, which the suite cannot read; export it as text"
            )
    for signature, what in _NOT_TEXT.items():
        if start.startswith(signature):
            raise BciError(f"{path} is {what}; save it as plain text or CSV")
    for encoding, marks in _MARKS.items():
        if start.startswith(marks):
            return encoding
    # Unmarked UTF-16 of Latin text has a zero in every other byte.
    even, odd = (start[first::2].count(0) > len(start) / 4 for first in (0, 1))
    if even != odd:
        return "utf-16-be" if even else "utf-16-le"
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19]", sample))
    if b"\0" in start.rstrip(b"\0") or controls > 8 + len(sample) / 100:
        raise BciError(f"{path} is not a text file, but in a binary format that the suite cannot read")
    return None


def _check_code_page(path: Path) -> None:
    western = []
    with path.open(encoding="utf-8", errors="surrogateescape") as file:
        for number, line in enumerate(file, 1):
            if not line.isascii() and re.search("[\udc80-\udcff]", line):
                # Western words have accents here and there; those of other scripts are all such bytes.
                if re.search(rb"[\x80-\xff]{3}|[\x81-\x83]", line.encode(errors="surrogateescape")):
                    raise BciError(f"{path}, line {number}: the text's encoding is unclear; save it as UTF-8")
                western.append(number)
    if western:
        log.warning("%s, line %d is not UTF-8; reading it as Windows-1252", path, western[0])


def cleaned(text: str) -> str:
    """With accents composed, and without what a crash, a paste or the joining of files leaves unseen."""
    text = text.replace("\0", "").replace("\x1a", "")
    return text if text.isascii() else unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", text))


def printable(text: str, most: int = 48) -> str:
    """A file's text must not steer the terminal, or flood it."""
    text = text if text.isprintable() else repr(text)[1:-1]
    return text if len(text) <= most else f"{text[: most - 1]}…"


def spreadsheet_text(text: str) -> str:
    """No spreadsheet may take a label for a formula. A plain number such as -1 is none."""
    return f"'{text}" if re.match(r"[=+\-@\t\r]", text) and not re.fullmatch(r"[+-][\d.]+", text) else text


class _Loader(yaml.SafeLoader):
    """Keys are always text. Of plain values, only true, false, null and decimal numbers are not.

    YAML 1.1 would make booleans of the labels on, off, yes and no, 8 of 010 and 90 of 1:30. Settings that
    want a boolean or a number still accept those words.
    """

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._depth = 0
        self._extents: dict[yaml.Node, tuple[int, int]] = {}
        """Each node's levels and values, with those that its aliases stand for."""

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self._depth > MOST_NESTING:
            raise _problem(_TOO_DEEP, parent)
        self._depth += 1
        node = super().compose_node(parent, index)
        self._depth -= 1
        assert node is not None
        if node.end_mark is None:
            raise _problem("an alias refers to a part that holds the alias itself", node)
        if node not in self._extents:
            self._measure(node)
        return node

    def _measure(self, node: yaml.Node) -> None:
        parts = chain.from_iterable(node.value) if isinstance(node, yaml.MappingNode) else node.value
        extents = [] if isinstance(node, yaml.ScalarNode) else [self._extents[part] for part in parts]
        levels = max((1 + levels for levels, _ in extents), default=0)
        values = 1 + sum(values for _, values in extents)
        if levels > MOST_NESTING:
            raise _problem(_TOO_DEEP, node)
        if values > MOST_YAML_VALUES:
            raise _problem(
                f"this holds more than {MOST_YAML_VALUES:,} values, counting those of aliases", node
            )
        self._extents[node] = levels, values

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        mapping = super().compose_mapping_node(anchor)
        lines: dict[str, int] = {}
        for key, _ in mapping.value:
            if not isinstance(key, yaml.ScalarNode):
                raise _problem("a name must be plain text; put it in quotes", key)
            if key.value in lines:
                raise _problem(f'"{key.value}" is already set on line {lines[key.value]}; keep one', key)
            lines[key.value] = key.start_mark.line + 1
            if not key.tag.endswith(":merge"):
                key.tag = self.DEFAULT_SCALAR_TAG
        return mapping

    def compose_scalar_node(self, anchor: Any) -> yaml.ScalarNode:
        scalar = super().compose_scalar_node(anchor)
        if scalar.style is None and scalar.value.startswith(tuple("“”„‘’")):
            raise _problem(f"{scalar.value} is in curly quotes; type straight ones", scalar)
        return scalar


for _tag, _pattern in {
    "null": r"|~|null|Null|NULL",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]*|0x[0-9a-fA-F]+)",
    "float": r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(rf"(?:{_pattern})\Z"), None)


def _problem(text: str, node: yaml.Node) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=text, problem_mark=node.start_mark)


def read_yaml(path: Path) -> dict[str, Any]:
    """The mapping at the top of a YAML file."""
    with open_text(path) as file:
        if len(text := file.read(MOST_YAML_BYTES + 1)) > MOST_YAML_BYTES:
            raise BciError(
                f"{path} is over {MOST_YAML_BYTES / 1e6:g} MB, too large for settings; check its name"
            )
    # ros2 topic echo ends a message with the start of another.
    text = _with_plain_spaces(cleaned(text), path).rstrip().removesuffix("\n---") + "\n"
    try:
        content = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        raise BciError(f"{path}, {_explained(error)}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise BciError(f"{path}, line {line}: remove the control character {error.character:#04x}") from None
    except (ValueError, KeyError, IndexError, AttributeError, TypeError) as error:
        raise BciError(f"{path}: a value does not fit its !! tag ({error})") from None
    if not isinstance(content, dict):
        raise BciError(f"{path} must hold settings as `name: value` lines")
    return content


def refuse_newer(path: Path, version: object, newest: int) -> None:
    """Call before checking the rest of a file, whose new keys would otherwise get the blame."""
    if isinstance(version, str) and re.fullmatch("[0-9]{1,9}", version):
        version = int(version)
    if isinstance(version, int) and version > newest:
        raise BciError(
            f"{path} is of version {version}, and this release reads up to {newest}; upgrade the suite"
        )


def _with_plain_spaces(text: str, path: Path) -> str:
    """Spaces for the tabs and no-break spaces that lay a file out, which YAML refuses or takes as text."""
    lines = text.replace("\xa0", " ").split("\n")
    indents = [
        (number, found[1])
        for number, line in enumerate(lines, 1)
        if (found := re.match(r"([ \t]+)[^\s#]", line))
    ]
    tabbed = [number for number, indent in indents if "\t" in indent]
    # Beside lines that begin with spaces, the depth of a tab depends on the editor.
    if tabbed and any(indent[0] == " " for _, indent in indents):
        raise BciError(
            f"{path}, line {tabbed[0]}: indented with a tab, but other lines with spaces; use spaces"
        )
    return "\n".join(
        re.sub(r"^\t+", lambda tabs: "    " * len(tabs[0]), line).replace("\t", " ") for line in lines
    )


def _explained(error: yaml.MarkedYAMLError) -> str:
    mark = error.problem_mark or error.context_mark
    line = mark.line + 1 if mark else 1
    problem = error.problem or ""
    if "mapping values are not allowed" in problem:
        problem = (
            "a colon is out of place; check the indentation and the line above, or put the value in quotes"
        )
    elif "expected <block end>" in problem:
        problem = "this line does not fit those above it; check its indentation and quotes"
    elif error.context and error.context_mark:
        problem = f"{problem} ({error.context} on line {error.context_mark.line + 1})"
    return f"line {line}: {problem}"
