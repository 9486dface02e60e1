//! The lists in the folder of a Bertini run.

use std::path::Path;

use anyhow::{Result, ensure};

use super::{Contents, contradiction};
use crate::input::candidates::feed::{Fingerprint, Record};
use crate::input::{self, Input, SystemOptions};
use crate::peers::audit::claims::{BERTINI_LISTS, Claims, Tool};
use crate::trusted::system::System;

pub const MAIN_DATA: &str = "main_data";

/// The names of the lists that the folder has.
pub fn lists(folder: &Path) -> Vec<&'static str> {
    let names = BERTINI_LISTS.iter().map(|list| list.0);
    names.filter(|name| folder.join(name).exists()).collect()
}

/// It does not depend on the order of the points.
fn fingerprint(path: &Path, system: &System) -> Result<Fingerprint> {
    let mut records = input::open_records(&Input::File(path.into()), system)?;
    let (mut fingerprint, mut buffer) = (Fingerprint::default(), Vec::new());
    while let Some(record) = records.next_record()? {
        let record = Record {
            position: 0,
            point: record.point,
            attachment: None,
        };
        fingerprint.add(&record, &mut buffer);
    }
    Ok(fingerprint)
}

/// The lists to audit: all, unless `finite_solutions` only repeats the two that say more.
fn chosen_lists(folder: &Path, system: &System) -> Result<Vec<&'static str>> {
    let mut lists = lists(folder);
    let has = |names: [&str; 2]| names.iter().all(|name| lists.contains(name));
    if has(["real_solutions", "real_finite_solutions"]) {
        let how = "it has both `real_solutions` and `real_finite_solutions`, and a run writes one of them";
        return Err(contradiction(folder, how));
    }
    if has(["nonsingular_solutions", "singular_solutions"]) {
        let of = |name: &str| fingerprint(&folder.join(name), system);
        let all = of(lists[0])?.merged(of(lists[1])?);
        for name in lists.split_off(2) {
            let part = of(name)?;
            if part.count > all.count {
                let how = format!(
                    "`{name}` has {} points, and the nonsingular and singular lists together only {}",
                    part.count, all.count
                );
                return Err(contradiction(folder, &how));
            }
            lists.extend((name != "finite_solutions" || part != all).then_some(name));
        }
    }
    Ok(lists)
}

pub fn read(
    folder: &Path,
    system: &System,
    options: &SystemOptions,
    scratch: &Path,
) -> Result<Contents> {
    let (mut names, main_data) = (chosen_lists(folder, system)?, folder.join(MAIN_DATA));
    let mut claims = Claims::new(Tool::Bertini, scratch)?;
    match (main_data.exists(), names.is_empty()) {
        (true, true) => names.push(MAIN_DATA),
        (true, false) => claims.notes.push(format!(
            "the multiplicities in {} are not among these claims; audit that file to judge them",
            main_data.display()
        )),
        (false, _) => {}
    }
    ensure!(
        !names.is_empty(),
        "{}: this folder has neither alphaCertified's isApproxSoln nor Bertini's lists, such as nonsingular_solutions",
        folder.display()
    );
    for path in names.iter().map(|name| folder.join(name)) {
        let mut records = input::open_records(&Input::File(path.clone()), system)?;
        claims.add(&mut records, &path, system)?;
    }
    // Its copy of the input need not define a system, as when a constant is random.
    let recorded = input::read_system(&Input::File(main_data), options).ok();
    Ok((claims, recorded.map(|copy| (MAIN_DATA, copy))))
}
