//! What the tests of the readers share.

mod arrays;
mod bare;
mod candidates;
mod mutation;
mod printouts;
mod round_trip;
mod sources;
mod systems;

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::candidates::Source;
use super::origin::Origin;
use super::{Input, Opened, SystemOptions, points};
use crate::trusted::number::Point;
use crate::trusted::system::System;

fn fixture_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures/formats")
        .join(name)
}

fn fixture(name: &str) -> String {
    std::fs::read_to_string(fixture_path(name)).unwrap()
}

fn system_with(bytes: impl AsRef<[u8]>, options: &SystemOptions) -> Result<System> {
    let mut stream = Origin::from_memory(bytes.as_ref().into(), "file").open()?;
    super::systems::read(&mut stream, None, options)
}

fn system(bytes: impl AsRef<[u8]>) -> Result<System> {
    system_with(bytes, &SystemOptions::default())
}

#[track_caller]
fn assert_same(found: &System, expected: &str) {
    assert_eq!(
        found.expansion().unwrap().polynomials,
        system(expected).unwrap().expansion().unwrap().polynomials,
        "{expected}"
    );
}

/// `variables` are separated by spaces.
fn open(origin: Origin, variables: &str) -> Result<Opened> {
    points::open(
        origin,
        &variables.split(' ').map(String::from).collect::<Vec<_>>(),
    )
}

fn pass(source: &mut dyn Source) -> Result<Vec<Point>> {
    source.replay()?;
    std::iter::from_fn(|| source.next_candidate().transpose())
        .map(|found| Ok(found?.0))
        .collect()
}

fn points(bytes: impl AsRef<[u8]>, variables: &str) -> Result<Vec<Point>> {
    pass(
        &mut *open(
            Origin::from_memory(bytes.as_ref().into(), "file"),
            variables,
        )?
        .source,
    )
}

/// Such as `1/2, 3*I; 0, 1`.
fn shown(points: &[Point]) -> String {
    let show = |point: &Point| match point.is_finite() {
        true => point
            .to_exact()
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>()
            .join(", "),
        false => "not finite".into(),
    };
    points.iter().map(show).collect::<Vec<_>>().join("; ")
}

/// The file lasts as long as the first value.
fn on_disk(bytes: impl AsRef<[u8]>) -> (tempfile::NamedTempFile, Input) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let input = Input::File(file.path().into());
    (file, input)
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T>, start: &str, cause: &str) {
    let message = outcome
        .err()
        .map_or("accepted".into(), |error| format!("{error:#}"));
    assert!(
        message.starts_with(start) && message.contains(cause),
        "expected {start} ... {cause}, found: {message}"
    );
}

fn npy(version: u8, kind: &str, is_fortran: bool, shape: &str, values: &[f64]) -> Vec<u8> {
    let order = if is_fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    let length = (header.len() as u32).to_le_bytes();
    let length = &length[..if version == 1 { 2 } else { 4 }];
    let encode = if kind.starts_with('>') {
        f64::to_be_bytes
    } else {
        f64::to_le_bytes
    };
    let data: Vec<u8> = values.iter().flat_map(|&value| encode(value)).collect();
    [
        b"\x93NUMPY",
        &[version, 0][..],
        length,
        header.as_bytes(),
        &data,
    ]
    .concat()
}

/// The same text as editors and other systems save it.
fn resaved(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, encode: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(encode).collect();
    let marked = format!("\u{feff}{text}");
    vec![
        text.into(),
        text.trim_end().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \n\n").into(),
        text.replace("->", "→")
            .replace("+/-", "±")
            .replace("-element", "\0")
            .replace('-', "−")
            .replace('\0', "-element")
            .into(),
        [
            b"# caf\xe9\n\n% a remark\n",
            text.as_bytes(),
            b"\n# the end\n",
        ]
        .concat(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        marked.into(),
    ]
}
