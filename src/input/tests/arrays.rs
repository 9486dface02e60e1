//! NumPy's types, shapes and archives, and candidates in columns.

use super::*;
use crate::input::points::Unread;

fn read(bytes: impl AsRef<[u8]>, is_transposed: bool) -> Result<String> {
    let origin = Origin::from_memory(bytes.as_ref().into(), "file");
    let mut opened = Unread::new(origin, is_transposed)?.open(&["x".into(), "y".into()])?;
    Ok(shown(&pass(&mut *opened.source)?))
}

pub fn saved(name: &str) -> Vec<u8> {
    std::fs::read(fixture_path("../printed").join(name)).unwrap()
}

#[test]
fn every_numeric_type_is_read_exactly() {
    let mut types = vec![
        ("i1", 1, vec![0xff, 0x7f], "-1, 127"),
        ("i2", 2, vec![0x8000, 2], "-32768, 2"),
        ("i4", 4, vec![0xffff_fffe, 2], "-2, 2"),
        (
            "i8",
            8,
            vec![(1 << 53) + 1, 1 << 63],
            "9007199254740993, -9223372036854775808",
        ),
        ("u1", 1, vec![0xff, 0], "255, 0"),
        ("u8", 8, vec![u64::MAX.into(), 1], "18446744073709551615, 1"),
        ("f2", 2, vec![0xbe00, 1], "-3/2, 1/16777216"),
        ("f2", 2, vec![0x7c00, 0], "not finite"),
        (
            "f4",
            4,
            vec![0x3dcc_cccd, 0xc000_0000],
            "13421773/134217728, -2",
        ),
        (
            "c8",
            4,
            vec![0x3f80_0000, 0xc000_0000, 0, 0x3f80_0000],
            "1 - 2*I, 1*I",
        ),
        ("f12", 12, vec![0xbfff_c000_0000_0000_0000, 0], "-3/2, 0"),
    ];
    if cfg!(target_arch = "x86_64") {
        types.push(("f16", 16, vec![0xabcd_4000_8000_0000_0000_0000, 0], "2, 0"));
        let found = read(saved("numpy/clongdouble.npy"), false).unwrap();
        assert!(found.starts_with("1152921504606846977/1152921504606846976 + 1/2*I, "));
    } else {
        types.push(("f16", 16, vec![0x4000 << 112, 0], "2, 0"));
    }
    for (kind, size, values, expected) in types {
        for order in ['<', '>'] {
            let mut bytes = npy(1, &format!("{order}{kind}"), false, "1, 2", &[]);
            for value in &values {
                bytes.extend(match order {
                    '<' => u128::to_le_bytes(*value)[..size].to_vec(),
                    _ => u128::to_be_bytes(*value)[16 - size..].to_vec(),
                });
            }
            assert_eq!(read(bytes, false).unwrap(), expected, "{order}{kind}");
        }
    }
    let unnormal = [npy(1, "<f12", false, "1, 2", &[]), vec![1; 24]].concat();
    assert_refused(read(unnormal, false), "file: candidate 1", "longdouble");
}

#[test]
fn every_order_of_the_axes_gives_the_same_candidates() {
    // The part k of the coordinate j of the candidate r; there are more of them than one block holds.
    let (count, value) = (9000, |r: usize, j: usize, k: usize| {
        (4 * r + 2 * j + k) as f64
    });
    let by_row: Vec<f64> = (0..4 * count).map(|at| at as f64).collect();
    let expected = read(npy(1, "<c16", false, "9000, 2", &by_row), false).unwrap();
    for (is_transposed, is_fortran) in [(false, false), (false, true), (true, false), (true, true)]
    {
        let [a, b] = if is_transposed {
            [2, count]
        } else {
            [count, 2]
        };
        let entry = |at: usize| {
            let (p, q, k) = match is_fortran {
                true => (at % a, at / a % b, at / (a * b)),
                false => (at / (2 * b), at / 2 % b, at % 2),
            };
            if is_transposed {
                value(q, p, k)
            } else {
                value(p, q, k)
            }
        };
        let values: Vec<f64> = (0..4 * count).map(entry).collect();
        let array = npy(1, "<f8", is_fortran, &format!("{a}, {b}, 2"), &values);
        assert!(read(&array, is_transposed).unwrap() == expected);
        assert_refused(read(&array, !is_transposed), "file: ", "--transpose");
    }
    let square = npy(1, "<f8", false, "2, 2", &[1.0, 2.0, 3.0, 4.0]);
    assert_eq!(read(square, true).unwrap(), "1, 3; 2, 4");
}

#[test]
fn an_archive_has_one_array_that_fits() {
    let (archive, expected) = (saved("numpy/deflated.npz"), "1, 2; 2, 1; -1, -2");
    assert_eq!(read(&archive, false).unwrap(), expected);
    let opened = open(Origin::new(&on_disk(&archive).1).unwrap(), "x y").unwrap();
    assert!(opened.cheap_seek && opened.notes[0].contains("passed over `residuals`"));
    assert_eq!(read(saved("numpy/columns.npz"), true).unwrap(), expected);
    assert_refused(
        read(saved("numpy/columns.npz"), false),
        "file: ",
        "--transpose",
    );
    assert_refused(read(saved("numpy/two.npz"), false), "file: ", "`re`, `im`");
    assert_refused(
        read(&archive[..archive.len() - 30], false),
        "file: ",
        "cut off",
    );
    let mut flipped = saved("notation/numpy/z.npz");
    flipped[250] ^= 1;
    assert_refused(read(flipped, false), "file: ", "checksum");
}

pub const COLUMNS: &[&str] = &[
    "1.5 3 5im\n2 4 6\n",
    "2×3 Matrix{ComplexF64}:\n 1.5+0.0im  3.0+0.0im  0.0+5.0im\n 2.0+0.0im  4.0+0.0im  6.0+0.0im\n",
    "1.5,3,0\n0,0,5\n2,4,6\n0,0,0\n",
    "1,5;3;5i\n2;4;6\n",
    "[1.5 3 0 + 5im; 2 4 6]\n",
    "{{3/2, 3, 5 I},\n {2, 4, 6}}\n",
    "[[1.5+0.j 3. +0.j\n  0. +5.j]\n [2. +0.j 4. +0.j 6. +0.j]]\n",
    "[1.5, 3, 5j]\n[2, 4, 6]\n",
    "y,2,4,6\nx,1.5,3,5j\n",
];

#[test]
fn columns_are_candidates_only_when_asked() {
    for text in COLUMNS {
        for bytes in resaved(text) {
            let found = read(&bytes, true).unwrap_or_else(|error| format!("{error:#}"));
            assert_eq!(found, "3/2, 2; 3, 4; 5*I, 6", "{text}");
        }
        assert_refused(read(text, false), "file:", "fits when transposed");
    }
    assert_eq!(read("1 2\n3 4\n", true).unwrap(), "1, 3; 2, 4");
    let wide = format!("{0}\n{0}\n", "1.5 ".repeat(30_000));
    assert_refused(read(&wide, false), "file:1", "--transpose");
    assert_eq!(read(&wide, true).unwrap().matches(';').count(), 29_999);
    for (text, place, cause) in [
        ("1 2 3\n4 5\n", "file:2", "2 column(s)"),
        ("1 2 3\n4 5 oops\n", "file:2", "not a number"),
        ("1 2\n(3) 4\n", "file:2", "negative"),
        ("x 1 2\n3 4\n", "file:2", "names"),
        ("1 2\n3 4\n5 6\n", "file (transposed):1", "3 number(s)"),
        ("# nothing\n", "file: ", "no table"),
    ] {
        assert_refused(read(text, true), place, cause);
    }
}
