"""Fails if Rust files import each other in a circle, or a module imports upward.

The order of the modules is that of the table in docs/architecture.md. A name that a
`mod.rs` only passes on counts as an import of the file that defines it.
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CRATES = [ROOT / "src", ROOT / "bindings/python/src", ROOT / "bindings/c/src"]
CRATES += [ROOT / "bindings/web/src"]

Names = tuple[str, ...]


def code_of(file: Path) -> str:
    """Return a file's text without its comments and its own tests."""
    text = re.split(r"#\[cfg\(test\)\]\s*mod tests \{", file.read_text())[0]
    return re.sub(r"//.*", "", text)


def paths_in(code: str) -> Iterator[Names]:
    """Yield each path, such as `a::b` and `a::c` for `a::{b, c}`."""
    prefixes: list[Names] = [()]
    path: Names = ()
    for token in re.findall(r"\w+::|\w+|\S", code):
        if token.endswith("::"):
            path += (token.removesuffix("::"),)
            continue
        if token == "{":
            prefixes.append(prefixes[-1] + path)
        elif token == "}" and len(prefixes) > 1:
            prefixes.pop()
        elif token.isidentifier() and prefixes[-1] + path:
            yield (*prefixes[-1], *path, token)
        path = ()


class Crate:
    """The files of one crate, by the paths of their modules."""

    def __init__(self, source: Path) -> None:
        self.files: dict[Names, Path] = {}
        for file in source.rglob("*.rs"):
            parts = file.relative_to(source).with_suffix("").parts
            if "tests" not in parts and "bin" not in parts:
                self.files[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = file

    def resolve(self, module: Names, path: Names) -> Names | None:
        """Return the module that defines `path`, as `module` writes it."""
        if path[0] == "crate":
            return self.descend((), path[1:])
        if path[0] == "super":
            return self.resolve(module[:-1], path[1:]) or self.descend(
                module[:-1], path[1:]
            )
        if (*module, path[0]) in self.files:
            return self.descend(module, path)
        return None

    def descend(self, module: Names, path: Names) -> Names:
        """Return the module that defines `path`, which starts within `module`."""
        while path and (*module, path[0]) in self.files:
            module, path = (*module, path[0]), path[1:]
        passed_on = re.findall(r"pub[\w()]* use [^;]*;", code_of(self.files[module]))
        for origin in paths_in(" ".join(passed_on)):
            if path and origin[-1] == path[0]:
                return self.resolve(module, origin) or module
        return module

    def imports(self) -> dict[Names, set[Names]]:
        """Return the modules that each module uses."""
        graph = {}
        for module, file in self.files.items():
            used = {self.resolve(module, path) for path in paths_in(code_of(file))}
            graph[module] = {other for other in used - {module} if other is not None}
        return graph


def floors() -> dict[str, int]:
    """Return the row of each module in the table of the architecture."""
    rows = re.findall(
        r"^\| (`src/.*?) \|", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE
    )
    return {
        name: floor
        for floor, row in enumerate(rows)
        for name in re.findall(r"`(?:src/)?(\w+)", row)
    }


def faults() -> Iterator[str]:
    """Yield each circle and each upward import."""
    floor = floors()
    for source in CRATES:
        graph = Crate(source).imports()
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            yield "a circle: " + " <- ".join("::".join(m) for m in error.args[1])
        if source != CRATES[0]:
            continue
        for module in filter(None, graph):
            if module[0] not in floor:
                yield f"{module[0]} has no row in docs/architecture.md"
                continue
            for other in graph[module]:
                if not other or floor.get(other[0], 0) > floor[module[0]]:
                    yield f"upward: {'::'.join(module)} uses {'::'.join(other)}"


if __name__ == "__main__":
    sys.exit("\n".join(sorted(set(faults()))) or None)
