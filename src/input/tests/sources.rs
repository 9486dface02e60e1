//! Compression, pipes, generators, arrays and seeking.

use std::io::Write;
use std::process::Command;

use super::*;
use crate::input::candidates::Access;

const TWO: &str = "2\n\n1 0\n\n2 3\n";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

fn generator(command: &str) -> Result<Opened> {
    open(Origin::new(&Input::Generator(command.into()))?, "x")
}

#[test]
fn compressed_files_replay_and_may_have_several_members() {
    let phcpack = fixture("phcpack.out");
    let array = std::fs::read(fixture_path("conjugates.npy")).unwrap();
    for (plain, variables) in [
        (TWO.as_bytes(), "x"),
        (phcpack.as_bytes(), "t m"),
        (&array, "x y"),
    ] {
        let (front, back) = plain.split_at(5);
        for compress in [gzip, zstd] {
            let bytes = [compress(front), compress(back)].concat();
            let (_file, input) = on_disk(&bytes);
            let mut opened = open(Origin::new(&input).unwrap(), variables).unwrap();
            assert_eq!(
                (opened.source.access(), opened.cheap_seek, opened.count),
                (Access::Replay, false, Some(2))
            );
            for _ in 0..2 {
                assert_eq!(
                    pass(&mut *opened.source).unwrap(),
                    points(plain, variables).unwrap()
                );
            }
            assert_refused(
                points(&bytes[..bytes.len() - 3], variables),
                "file",
                "cut off",
            );
        }
    }
}

#[test]
fn a_fifo_is_read_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fifo");
    assert!(
        Command::new("mkfifo")
            .arg(&path)
            .status()
            .unwrap()
            .success()
    );
    std::thread::scope(|scope| {
        scope.spawn(|| std::fs::write(&path, TWO).unwrap());
        let mut source = open(Origin::new(&Input::File(path.clone())).unwrap(), "x")
            .unwrap()
            .source;
        assert_eq!(source.access(), Access::Once);
        assert_eq!(shown(&pass(&mut *source).unwrap()), "1; 2 + 3*I");
        assert_refused(source.replay(), "/", "only once");
    });
}

#[test]
fn a_generator_runs_once_for_each_pass_and_must_succeed() {
    for bytes in [
        TWO.into(),
        npy(1, "<c16", false, "2,", &[1.0, 0.0, 2.0, 3.0]),
    ] {
        let ((data, _), (log, _)) = (on_disk(bytes), on_disk(""));
        let command = format!(
            "echo >> '{}'; cat '{}'",
            log.path().display(),
            data.path().display()
        );
        let mut source = generator(&command).unwrap().source;
        for runs in 1..4 {
            assert_eq!(shown(&pass(&mut *source).unwrap()), "1; 2 + 3*I");
            assert_eq!(std::fs::read(&log).unwrap().len(), runs);
        }
        let failing = generator(&format!("{command}; exit 3"));
        assert_refused(
            failing.and_then(|mut opened| pass(&mut *opened.source)),
            "generator",
            "status: 3",
        );
    }
}

#[test]
fn an_abandoned_generator_is_ended() {
    let (log, _) = on_disk("");
    let command = format!(
        "echo $$ > '{}'; yes 1.5 | head -n 99999; exec sleep 60",
        log.path().display()
    );
    let mut source = generator(&command).unwrap().source;
    source.next_candidate().unwrap().unwrap();
    let probe = format!("kill -0 {}", std::fs::read_to_string(&log).unwrap());
    let is_alive = || {
        Command::new("sh")
            .args(["-c", &probe])
            .output()
            .unwrap()
            .status
            .success()
    };
    assert!(is_alive());
    drop(source);
    assert!(!is_alive());
}

#[test]
fn arrays_have_exactly_their_rows() {
    let array = npy(1, "<f8", false, "2, 2", &[1.0, 2.0, 3.0, 4.0]);
    assert_eq!(shown(&points(&array, "x y").unwrap()), "1, 2; 3, 4");
    assert!(
        open(Origin::new(&on_disk(&array).1).unwrap(), "x y")
            .unwrap()
            .cheap_seek
    );
    for (bytes, cause) in [
        (array[..array.len() - 1].to_vec(), "cut off"),
        (array[..30].to_vec(), "cut off"),
        ([&array[..], &[0]].concat(), "more bytes"),
        (npy(1, "<f8", false, "1000000000000000000, 2", &[]), "limit"),
        (npy(1, "<f8", false, "2, 3", &[0.0; 6]), "shape"),
        (npy(1, "|b1", false, "1, 2", &[]), "not numeric"),
    ] {
        assert_refused(points(&bytes, "x y"), "file: ", cause);
        assert_refused(
            open(Origin::new(&on_disk(&bytes).1).unwrap(), "x y"),
            "/",
            cause,
        );
    }
    let by_column = npy(1, "<f8", true, "2, 2", &[1.0, 3.0, 2.0, 4.0]);
    assert_eq!(shown(&points(by_column, "x y").unwrap()), "1, 2; 3, 4");
}

#[test]
fn seeking_survives_the_thinning_of_marks() {
    let count = 300_000;
    let text: String = (0..count).map(|k| format!("{k} 0\r\n")).collect();
    let (_file, input) = on_disk(format!("{count}\r\n{text}"));
    let mut source = open(Origin::new(&input).unwrap(), "x").unwrap().source;
    assert_eq!(
        (pass(&mut *source).unwrap().len(), source.access()),
        (count, Access::Seek)
    );
    for position in [299_999, 0, 1, 3, 65_535, 65_536, 131_073, 131_072, 262_151] {
        source.seek(position).unwrap();
        assert_eq!(
            shown(&[source.next_candidate().unwrap().unwrap().0]),
            position.to_string()
        );
    }
    let damaged = format!("{count}\r\n{}", text.replace("\n250000 0", "\n250000 ?"));
    assert_refused(points(damaged, "x"), "file:250002: ", "not a number");
}
