//! Holds the source to ARCHITECTURE.md. Test code is left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};
use syn::{Item, UseTree};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// A module's path below the crate.
type Module = Vec<String>;

#[derive(Default)]
struct SourceFile {
    text: String,
    /// As written, by `use` or in full. Re-exports aren't among them.
    paths: Vec<Vec<String>>,
    types: Vec<String>,
    /// Everything that it declares at its top level.
    items: Vec<String>,
    children: Vec<String>,
    floats: Vec<String>,
}

fn expand(tree: &UseTree, start: &[String], paths: &mut Vec<Vec<String>>) {
    let with = |name: &syn::Ident| [start, &[name.to_string()]].concat();
    match tree {
        UseTree::Path(path) => expand(&path.tree, &with(&path.ident), paths),
        UseTree::Group(group) => group.items.iter().for_each(|tree| expand(tree, start, paths)),
        UseTree::Name(name) => paths.push(with(&name.ident)),
        UseTree::Rename(rename) => paths.push(with(&rename.ident)),
        UseTree::Glob(_) => paths.push(start.to_vec()),
    }
}

impl Visit<'_> for SourceFile {
    fn visit_item(&mut self, item: &Item) {
        match item {
            Item::Mod(module) => {
                let is_test = |attribute: &syn::Attribute| {
                    attribute
                        .meta
                        .require_list()
                        .is_ok_and(|list| list.tokens.to_string().contains("test"))
                };
                return self
                    .children
                    .extend((!module.attrs.iter().any(is_test)).then(|| module.ident.to_string()));
            }
            Item::Use(item) if matches!(item.vis, syn::Visibility::Inherited) => {
                expand(&item.tree, &[], &mut self.paths)
            }
            Item::Struct(syn::ItemStruct { ident, .. })
            | Item::Enum(syn::ItemEnum { ident, .. })
            | Item::Trait(syn::ItemTrait { ident, .. })
            | Item::Type(syn::ItemType { ident, .. }) => self.types.push(ident.to_string()),
            Item::Fn(function) => self.items.push(function.sig.ident.to_string()),
            Item::Const(constant) => self.items.push(constant.ident.to_string()),
            _ => {}
        }
        visit::visit_item(self, item);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.paths
            .push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_lit_float(&mut self, literal: &syn::LitFloat) {
        self.floats.push(literal.to_string());
    }
}

fn read(module: Module, files: &mut BTreeMap<Module, SourceFile>) {
    let stem = Path::new(ROOT).join("src").join(module.join("/"));
    let candidates = [stem.join("lib.rs"), stem.join("mod.rs"), stem.with_extension("rs")];
    let text = candidates
        .iter()
        .find_map(|path| std::fs::read_to_string(path).ok())
        .unwrap();
    let mut file = SourceFile::default();
    file.visit_file(&syn::parse_file(&text).unwrap());
    file.children
        .iter()
        .for_each(|child| read([module.as_slice(), std::slice::from_ref(child)].concat(), files));
    files.insert(module, SourceFile { text, ..file });
}

fn sources() -> BTreeMap<Module, SourceFile> {
    let mut files = BTreeMap::new();
    read(Vec::new(), &mut files);
    assert!(files.len() > 100);
    files
}

/// The file that declares what a path names, through any re-exports.
fn resolve(from: &Module, path: &[String], files: &BTreeMap<Module, SourceFile>) -> Option<Module> {
    let mut module = from.clone();
    let mut item = None;
    for (place, segment) in path.iter().enumerate() {
        match segment.as_str() {
            "crate" => module.clear(),
            "super" => drop(module.pop()),
            "self" => {}
            _ if files[&module].children.contains(segment) => module.push(segment.clone()),
            _ if place == 0 => return None,
            _ => {
                item = Some(segment);
                break;
            }
        }
    }
    let declares = |file: &SourceFile| item.is_none_or(|item| file.types.contains(item) || file.items.contains(item));
    let below = files
        .iter()
        .find(|(other, file)| other.starts_with(&module) && declares(file));
    Some(below.map_or(module.clone(), |(other, _)| other.clone()))
}

fn dependencies() -> BTreeMap<Module, BTreeSet<Module>> {
    let files = sources();
    let of = |(module, file): (&Module, &SourceFile)| {
        let used = file.paths.iter().filter_map(|path| resolve(module, path, &files));
        (module.clone(), used.filter(|used| used != module).collect())
    };
    files.iter().map(of).collect()
}

#[test]
fn a_module_uses_only_those_above_it_in_the_table() {
    let manual = std::fs::read_to_string(format!("{ROOT}/ARCHITECTURE.md")).unwrap();
    let rows = manual.lines().filter(|line| line.starts_with("| `"));
    let layers: Vec<&str> = rows
        .flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2))
        .collect();
    let layer = |module: &Module| {
        layers
            .iter()
            .position(|name| *name == module[0])
            .expect("each module is in the table")
    };
    for (module, used) in dependencies().iter().filter(|(module, _)| !module.is_empty()) {
        for other in used {
            assert!(layer(other) <= layer(module), "{module:?} uses {other:?}");
            let knows_no_supply_chain = ["program", "formats", "solver", "two_stage", "method"].contains(&&*module[0]);
            assert!(
                !knows_no_supply_chain || !["case", "input", "derive", "export", "model"].contains(&&*other[0]),
                "{module:?} uses {other:?}"
            );
        }
    }
}

#[test]
fn no_files_depend_on_each_other_in_a_circle() {
    let mut left = dependencies();
    loop {
        let is_inside = |module: &Module| {
            left[module].iter().any(|used| left.contains_key(used)) && left.values().any(|used| used.contains(module))
        };
        let Some(outside) = left.keys().find(|module| !is_inside(module)).cloned() else {
            break;
        };
        left.remove(&outside);
    }
    let inner = |used: &BTreeSet<Module>| {
        Vec::from_iter(used.iter().filter(|it| left.contains_key(*it)).map(|it| it.join("/")))
    };
    assert_eq!(
        Vec::from_iter(
            left.iter()
                .map(|(module, used)| format!("{} -> {:?}", module.join("/"), inner(used)))
        ),
        [""; 0]
    );
}

#[test]
fn tolerances_are_named_in_one_file() {
    for (module, file) in sources().iter().filter(|(module, _)| **module != ["tolerances"]) {
        assert!(
            !file.floats.iter().any(|float| float.contains("e-")),
            "{module:?} has a bare tolerance"
        );
    }
}

#[test]
fn only_the_command_line_prints_and_nothing_is_global() {
    for (module, file) in sources()
        .iter()
        .filter(|(module, _)| module.first().is_some_and(|top| top != "cli"))
    {
        let prints = ["println!", "io::stdout", "io::stderr"]
            .iter()
            .any(|call| file.text.contains(call));
        assert!(
            !prints && !file.text.lines().any(|line| line.starts_with("static ")),
            "{module:?}"
        );
    }
}

#[test]
fn each_path_that_the_architecture_names_exists() {
    let page = std::fs::read_to_string(format!("{ROOT}/ARCHITECTURE.md")).unwrap();
    let prose: String = page.split("```").step_by(2).collect();
    let paths: Vec<&str> = prose
        .split('`')
        .skip(1)
        .step_by(2)
        .filter(|code| code.contains('/'))
        .collect();
    assert!(paths.len() > 40);
    for path in paths {
        let lies_in = |folder: &str| Path::new(ROOT).join(folder).join(path).exists();
        assert!(lies_in("") || lies_in("src") || lies_in("src/method"), "{path}");
    }
}
