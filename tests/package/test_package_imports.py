"""What the source may import: one way only, declared, and under a licence that suits ours."""

import ast
import re
import sys
import tomllib
from collections import defaultdict
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib import metadata

import pytest
from installing import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
OURS = {"bmmv", "bmmv_server", "bench", "hatch_build"}
WEB = {"fastapi", "starlette", "uvicorn", "httpx", "http", "typer"}
# MPL-2.0 binds only changes to its own files, which bmmv makes none of.
ALLOWED_LICENCES = re.compile(r"\b(MIT|0?BSD|Apache|ISC|PSF|Python Software|Zlib|CC0|MPL.2|OFL)")
# These bring libheif, libde265 and libvips, as shared libraries that can be replaced.
LINKED_UNDER_LGPL = {"pi-heif-decoder", "pyvips-binary"}


def imports(nodes):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@cache
def modules(folder):
    trees = {}
    for path in (ROOT / folder).rglob("*.py"):
        name = ".".join(path.relative_to(ROOT / folder).with_suffix("").parts)
        trees[name.removesuffix(".__init__")] = ast.parse(path.read_text())
    return trees


@cache
def packages_used(folder):
    trees = modules(folder).values()
    return {name.split(".")[0] for tree in trees for name in imports(ast.walk(tree))}


@cache
def distributions_by_package():
    return metadata.packages_distributions()


def installed_with(requirements):
    """The distributions that these requirements bring, their own requirements included."""
    found, waiting = set(), [(Requirement(line), "") for line in requirements]
    while waiting:
        requirement, within = waiting.pop()
        if requirement.marker and not requirement.marker.evaluate({"extra": within}):
            continue
        name = canonicalize_name(requirement.name)
        for extra in {(name, extra) for extra in ("", *requirement.extras)} - found:
            found.add(extra)
            waiting += [(Requirement(line), extra[1]) for line in metadata.requires(name) or ()]
    return {name for name, _ in found}


def test_imports_run_from_the_server_to_the_codec():
    assert packages_used("server") & OURS == {"bmmv", "bmmv_server"}
    assert packages_used("codec") & (OURS | WEB) == {"bmmv"}


def import_graph(trees):
    """Imports inside functions count, and so do those of a package's modules by their names."""

    def owner(name):
        return name if name in trees else name.rpartition(".")[0]

    graph = {}
    for module, tree in trees.items():
        graph[module] = set(map(owner, imports(ast.walk(tree)))) - {module}
        if "import_module(f'{__name__}." in ast.unparse(tree):
            graph[module] |= {name for name in trees if name.rpartition(".")[0] == module}
    return graph


def circle_in(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


@pytest.mark.parametrize("folder", ["codec", "server"])
def test_no_modules_import_each_other(folder):
    assert circle_in(import_graph(modules(folder))) is None


@pytest.mark.parametrize("line", ["import a.b", "import_module(f'{__name__}.{name}')"])
def test_a_circle_through_a_function_is_found(line):
    sources = {"a": f"def load(name): {line}", "a.b": "from a import load"}
    assert circle_in(import_graph({name: ast.parse(text) for name, text in sources.items()}))


@pytest.mark.parametrize(
    "unit", [lambda path: path.with_suffix(""), lambda path: path.parent], ids=["files", "folders"]
)
def test_no_parts_of_the_core_include_each_other(unit):
    """A source and its header are one file here. All folders build on the public bmmv.h."""
    core, graph = ROOT / "codec/core", defaultdict(set)
    for path in core.rglob("*.[ch]"):
        for name in set(re.findall(r'#include "(.+?)"', path.read_text())) - {"bmmv.h"}:
            included = core / name if (core / name).exists() else path.parent / name
            graph[unit(path)] |= {unit(included)} - {unit(path)}
    assert len(graph) > 5
    assert circle_in(graph) is None


def test_the_core_includes_nothing_for_input_or_output():
    sources = "".join(path.read_text() for path in (ROOT / "codec/core").rglob("*.[ch]"))
    included = set(re.findall(r'#include [<"](.+?)[>"]', sources))
    assert "bmmv.h" in included
    assert not included & {"stdio.h", "unistd.h", "fcntl.h", "Python.h"}


@pytest.mark.parametrize(
    ("folder", "extras"),
    [
        ("codec", ["bench"]),
        ("server", ["django", "cluster", "faces"]),
        ("bench", ["test", "bench"]),
    ],
)
def test_whatever_is_imported_is_declared(folder, extras):
    lines = PROJECT["dependencies"] + [
        line for extra in extras for line in PROJECT["optional-dependencies"][extra]
    ]
    declared = {canonicalize_name(Requirement(line).name) for line in lines}
    providers = distributions_by_package()
    outside = packages_used(folder) - OURS - sys.stdlib_module_names - {"_typeshed"}
    undeclared = [
        name for name in outside if not declared & set(map(canonicalize_name, providers[name]))
    ]
    assert undeclared == []


def test_the_default_dependencies_allow_our_licence():
    assert PROJECT["license"] == "MIT"
    names = installed_with(PROJECT["dependencies"])
    assert {"numpy", "certifi", *LINKED_UNDER_LGPL} <= names
    for name in names - LINKED_UNDER_LGPL:
        about = metadata.metadata(name)
        classifiers = [line for line in about.get_all("Classifier", []) if "License ::" in line]
        licence = about.get("License-Expression") or " ".join(classifiers) or about.get("License")
        assert ALLOWED_LICENCES.search(licence), (name, licence)
        assert "GPL" not in licence, (name, licence)
