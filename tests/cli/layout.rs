//! What `docs/architecture.md` says about the source.

use std::collections::BTreeMap;
use std::path::Path;

use crate::support::repository;

/// Each source file below `folder`, by its path from there, without its tests.
fn sources(folder: &Path) -> BTreeMap<String, String> {
    let mut all = BTreeMap::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        if name.starts_with("tests") {
            continue;
        } else if path.is_dir() {
            all.extend(
                sources(&path)
                    .into_iter()
                    .map(|(inner, text)| (format!("{name}/{inner}"), text)),
            );
        } else {
            let text = std::fs::read_to_string(&path).unwrap();
            all.insert(
                name.into(),
                text.split("#[cfg(test)]\nmod tests {")
                    .next()
                    .unwrap()
                    .into(),
            );
        }
    }
    all
}

/// The cells of the table in the section with this title.
fn table(title: &str) -> Vec<Vec<String>> {
    let page = std::fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let section = page
        .split("\n## ")
        .find(|section| section.starts_with(title))
        .unwrap();
    let rows = section
        .lines()
        .skip_while(|line| !line.starts_with('|'))
        .take_while(|line| line.starts_with('|'));
    rows.skip(2)
        .map(|row| {
            row.split('|')
                .skip(1)
                .map(|cell| cell.trim().into())
                .collect()
        })
        .collect()
}

fn quoted(cell: &str) -> impl Iterator<Item = &str> {
    cell.split('`').skip(1).step_by(2)
}

#[test]
fn a_folder_imports_only_from_those_above_it() {
    let rows = table("The folders");
    let order = Vec::from_iter(rows.iter().flat_map(|row| quoted(&row[0])));
    let rank = |name: &str| {
        order
            .iter()
            .position(|listed| listed.trim_end_matches(".rs") == name.trim_end_matches(".rs"))
    };
    for (path, text) in sources(Path::new(&repository("src"))) {
        if ["lib.rs", "main.rs"].contains(&&*path) {
            continue;
        }
        let own = rank(path.split('/').next().unwrap()).expect(&path);
        for rest in text.split("crate::").skip(1) {
            let used = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            assert!(
                rank(used).is_some_and(|used| used <= own),
                "{path} uses {used}"
            );
        }
    }
}

#[test]
fn the_reading_order_has_every_file_of_a_plain_theorem_and_its_size() {
    let mut files = sources(Path::new(&repository("src/trusted")));
    files.retain(|path, _| !path.contains("features/") && path != "mod.rs");
    for row in table("The trusted core") {
        let (folder, mut lines) = (quoted(&row[0]).next().unwrap(), 0);
        for name in quoted(&row[1]) {
            let [file, inner] = [".rs", "/"].map(|end| format!("{folder}/{name}{end}"));
            let found = Vec::from_iter(
                files.extract_if(.., |path, _| *path == file || path.starts_with(&inner)),
            );
            assert!(!found.is_empty(), "{file}");
            lines += found
                .iter()
                .map(|(_, text)| text.lines().count())
                .sum::<usize>();
        }
        let stated: usize = row[3].parse().unwrap();
        assert!(
            stated.abs_diff(lines) <= lines / 10,
            "{row:?} has {lines} lines"
        );
    }
    assert!(files.is_empty(), "not listed: {:?}", files.keys());
}
