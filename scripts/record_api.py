"""Prints a Rust program that uses the whole public API of the checkout that it is run in.

Stored with a release in tests/released_api, the program stops compiling if a later version removes an item, changes a
signature or a field, loses a trait, renumbers an enum, or adds to a type that callers may match exhaustively.
"""

import json
import os
import re
import subprocess
from pathlib import Path
from typing import Any

Json = Any

# Stable Rust can't name these traits.
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "UnsafeUnpin"}
# rustdoc knows an item of another crate by the module that defines it, which may be private.
PUBLIC_PATHS = [
    (r"^serde_core::.*Deserialize$", "serde::de::DeserializeOwned"),
    (r"^serde_core::.*::", "serde::"),
    (r"^clap_builder::.*::", "clap::"),
    (r"^(?:core|alloc|std)::(\w+)::(?:\w+::)*(\w+)$", r"std::\1::\2"),
    (r"^std::(?:clone|cmp|convert|default|iter|marker|ops|option|string|vec)::", ""),
]


class Api:
    """rustdoc's description of the crate, and how to write its types as Rust."""

    def __init__(self, description: Json) -> None:
        self.paths = description["paths"]
        self.index = description["index"]
        self.exports: dict[int, str] = {}
        self.add_exports(description["root"])

    def item(self, id: int) -> Json:
        return self.index[str(id)]

    def add_exports(self, module: int) -> None:
        for id in self.item(module)["inner"]["module"]["items"]:
            use = self.item(id)["inner"].get("use")
            if use is None:
                self.exports[id] = self.item(id)["name"]
            elif use["is_glob"]:
                self.add_exports(use["id"])
            else:
                self.exports[use["id"]] = use["name"]

    def name(self, id: int) -> str:
        if id in self.exports:
            return f"scdgen::{self.exports[id]}"
        path = "::".join(self.paths[str(id)]["path"])
        if path.startswith("scdgen::"):
            raise SystemExit(f"{path} is part of a public signature, and isn't exported")
        for pattern, replacement in PUBLIC_PATHS:
            path = re.sub(pattern, replacement, path)
        return path

    def path(self, path: Json) -> str:
        name = self.name(path["id"])
        if not path["args"] or name.endswith("DeserializeOwned"):
            return name
        if call := path["args"].get("parenthesized"):
            inputs = ", ".join(map(self.type, call["inputs"]))
            return f"{name}({inputs})" + (f" -> {self.type(call['output'])}" if call["output"] else "")
        angled = path["args"]["angle_bracketed"]
        arguments = [argument.get("lifetime") or self.type(argument["type"]) for argument in angled["args"]]
        for constraint in angled["constraints"]:
            arguments.append(f"{constraint['name']} = {self.type(constraint['binding']['equality']['type'])}")
        return f"{name}<{', '.join(arguments)}>" if arguments else name

    def bounds(self, bounds: Json) -> str:
        words = []
        for bound in bounds:
            if "trait_bound" in bound:
                words.append(self.path(bound["trait_bound"]["trait"]))
            elif "outlives" in bound:
                words.append(bound["outlives"])
            else:
                captured = [name for capture in bound["use"] for name in capture.values()]
                words.append(f"use<{', '.join(captured)}>")
        return " + ".join(words)

    def type(self, type: Json) -> str:
        [(kind, inner)] = type.items()
        if kind in ("primitive", "generic"):
            return str(inner)
        if kind == "resolved_path":
            return self.path(inner)
        if kind == "impl_trait":
            return f"impl {self.bounds(inner)}"
        if kind == "slice":
            return f"[{self.type(inner)}]"
        if kind == "array":
            return f"[{self.type(inner['type'])}; {inner['len']}]"
        if kind == "tuple":
            return "(" + "".join(f"{self.type(member)}, " for member in inner) + ")"
        if kind == "borrowed_ref":
            mutable = "mut " if inner["is_mutable"] else ""
            return f"&{inner['lifetime'] or ''} {mutable}{self.type(inner['type'])}"
        raise SystemExit(f"this script can't yet write a type of the kind {kind}")

    def generics(self, generics: Json) -> list[str]:
        if generics["where_predicates"]:
            raise SystemExit("this script can't yet write a `where` clause")
        parameters = []
        for parameter in generics["params"]:
            type = parameter["kind"].get("type")
            if type is None:
                parameters.append(parameter["name"])
            elif not type["is_synthetic"]:
                parameters.append(f"{parameter['name']}: {self.bounds(type['bounds'])}")
        return parameters


def call(api: Api, item: Json, impl: Json = None) -> str:
    """A function that has the item's signature, and passes its arguments on."""
    function = item["inner"]["function"]
    generics = api.generics(function["generics"])
    names = [
        name if name.isidentifier() else f"argument_{at}" for at, (name, _) in enumerate(function["sig"]["inputs"])
    ]
    types = [api.type(type) for _, type in function["sig"]["inputs"]]
    output = api.type(function["sig"]["output"]) if function["sig"]["output"] else "()"

    if names[:1] == ["self"]:
        names[0] = "this"
        # Only `self` lends its lifetime to a result without being named, so here it needs a name.
        if types[0].startswith("& ") and re.search("& |'_", output):
            generics.insert(0, "'this")
            types[0] = types[0].replace("& ", "&'this ")
            output = output.replace("& ", "&'this ").replace("'_", "'this")

    parameters = ", ".join(f"{name}: {type}" for name, type in zip(names, types))
    owner = "scdgen"
    signature = f"({parameters})" + ("" if output == "()" else f" -> {output}")
    if impl is not None:
        generics = api.generics(impl["generics"]) + generics
        owner = api.name(impl["for"]["resolved_path"]["id"])
        signature = re.sub(r"\bSelf\b", api.type(impl["for"]), signature)
    constness = "const " if function["header"]["is_const"] else ""
    name = item["name"]
    return f"{constness}fn {name}<{', '.join(generics)}>{signature} {{ {owner}::{name}({', '.join(names)}) }}"


def pattern(api: Api, name: str, item: Json, kind: Json) -> str:
    """A match arm for a struct or a variant, which states the type of each public field."""
    if kind in ("plain", "unit"):
        return f"{name} {{ .. }} => {{}}" if "non_exhaustive" in item["attrs"] else f"{name} => {{}}"
    [(shape, inner)] = kind.items()
    ids = inner if shape == "tuple" else inner["fields"]
    is_open = "non_exhaustive" in item["attrs"] or None in ids or (shape != "tuple" and inner["has_stripped_fields"])
    bindings = []
    checks = []
    for field in (api.item(id) for id in ids if id is not None):
        variable = f"field_{field['name']}" if shape == "tuple" else field["name"]
        bindings.append(f"{field['name']}: {variable}" if shape == "tuple" else variable)
        checks.append(f"let _: {api.type(field['inner']['struct_field'])} = {variable};")
    if is_open:
        bindings.append("..")
    return f"{name} {{ {', '.join(bindings)} }} => {{ {' '.join(checks)} }}"


def contents(api: Api, name: str, item: Json) -> list[str]:
    """The uses of a type's fields or variants."""
    [(kind, inner)] = item["inner"].items()
    lifetimes = ", ".join(api.generics(inner["generics"]))
    numbering = []
    if kind == "struct":
        arms = [pattern(api, name, item, inner["kind"])]
        if "{ .. }" in arms[0]:
            return []
    else:
        variants = [api.item(id) for id in inner["variants"]]
        arms = [pattern(api, f"{name}::{it['name']}", it, it["inner"]["variant"]["kind"]) for it in variants]
        if "non_exhaustive" in item["attrs"] or inner["has_stripped_variants"]:
            arms.append("_ => {}")
        if all(it["inner"]["variant"] == {"kind": "plain", "discriminant": None} for it in variants):
            numbering = [
                f"const _: () = assert!({name}::{it['name']} as u8 == {at});" for at, it in enumerate(variants)
            ]
    type = f"{name}<{lifetimes}>" if lifetimes else name
    return [f"fn contents<{lifetimes}>(value: {type}) {{ match value {{ {' '.join(arms)} }} }}", *numbering]


def implements_trait(impl: Json, id: int) -> bool:
    """A type's list also has the traits that it lacks, those of all types, and its conversions into other types."""
    if impl["is_negative"] or impl["blanket_impl"] or impl["trait"]["path"] in UNSTABLE_TRAITS:
        return False
    return impl["for"].get("resolved_path", {}).get("id") == id


def type_module(api: Api, id: int) -> str:
    """A module that uses all of one type."""
    name = api.name(id)
    item = api.item(id)
    [inner] = item["inner"].values()
    lines = contents(api, name, item)
    traits = []
    for impl in (api.item(it)["inner"]["impl"] for it in inner["impls"]):
        if impl["trait"] is None:
            for member in map(api.item, impl["items"]):
                if constant := member["inner"].get("assoc_const"):
                    lines.append(f"const _: {api.type(constant['type'])} = {name}::{member['name']};")
                else:
                    lines.append(call(api, member, impl))
        elif implements_trait(impl, id):
            traits.append(api.path(impl["trait"]))
    lines.append(f"fn has_traits<T: {' + '.join(sorted(traits))}>() {{ has_traits::<{name}>() }}")
    module = re.sub("(?<=[a-z])(?=[A-Z])", "_", api.exports[id]).lower()
    return f"mod {module} {{\n" + "\n".join(lines) + "\n}"


def main() -> None:
    # The API is the same without HiGHS. rustdoc's JSON is unstable, which is why only a release needs this script.
    rustdoc = ["cargo", "rustdoc", "--quiet", "--release", "--lib", "--no-default-features"]
    as_json = ["--", "-Z", "unstable-options", "--output-format", "json"]
    subprocess.run(rustdoc + as_json, env={**os.environ, "RUSTC_BOOTSTRAP": "scdgen"}, check=True)
    description = json.loads(Path(os.environ.get("CARGO_TARGET_DIR", "target"), "doc/scdgen.json").read_text())
    print(program(description), end="")


def program(description: Json) -> str:
    api = Api(description)
    parts = [
        f"//! The API of release {description['crate_version']}, as scripts/record_api.py wrote it. Never edit it."
    ]
    for id in sorted(api.exports, key=api.exports.__getitem__):
        item = api.item(id)
        parts.append(call(api, item) if "function" in item["inner"] else type_module(api, id))
    rustfmt = ["rustfmt", "--edition", "2024", "--config-path", str(Path(__file__).parents[1])]
    return subprocess.check_output(rustfmt, input="\n\n".join(parts), text=True)


if __name__ == "__main__":
    main()
