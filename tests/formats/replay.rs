//! Recordings: what they keep, how they resume, and what is refused.

use std::{fs, path::Path, process::Command};

use proptest::{
    prelude::*,
    sample::Index,
    test_runner::{Config, RngSeed},
};
use wakelab::{
    Case, Error, Simulation,
    internal::{Flow, Picture, Recorder, Recording, Reduction, ScalarField},
};

use crate::common::*;

/// A recording of `stages.toml`, with the title "Stages" and `output.fields_every = 4`.
const FIXTURE: &[u8] = include_bytes!("../fixtures/replay-1.wakelab");

fn plane() -> Case {
    case(include_str!("../fixtures/vic.toml"))
}

fn written(recorder: &Recorder, simulation: &Simulation) -> Vec<u8> {
    let mut bytes = Vec::new();
    recorder.write(simulation, &mut bytes).unwrap();
    bytes
}

fn round_trip(case: &Case, simulation: &Simulation, flow: Flow<'_>) -> Picture {
    let mut recorder = Recorder::new(case, simulation).unwrap().unwrap();
    recorder.add(simulation, flow).unwrap();
    let recording = Recording::read(&written(&recorder, simulation)).unwrap();
    assert!(recording.history().map(bits).eq(simulation.history().iter().map(|row| bits(row))));
    recording.picture(0).unwrap()
}

fn pictures(bytes: &[u8]) -> Result<Vec<Picture>, Error> {
    let recording = Recording::read(bytes)?;
    (0..recording.snapshots().len()).map(|index| recording.picture(index)).collect()
}

fn times(bytes: &[u8]) -> Vec<f64> {
    Recording::read(bytes).unwrap().snapshots().iter().map(|snapshot| snapshot.time).collect()
}

#[test]
fn values_come_back_to_the_stated_precision() {
    let check = |picture: Picture, exact: Vec<f64>| {
        let Picture::Grid(ScalarField { values, peak, .. }) = picture else { panic!("{picture:?}") };
        assert_eq!(values.len(), exact.len());
        for (value, exact) in values.into_iter().zip(exact) {
            assert!((f64::from(value) - exact).abs() <= 0.004 * exact.hypot(0.01 * peak));
        }
    };
    let simulation = run(&plane());
    let field = simulation.field().unwrap();
    check(round_trip(&plane(), &simulation, Flow::Plane(&field)), field.vorticity);

    let solid = case(include_str!("../fixtures/volume.toml"));
    let simulation = start(&solid);
    let volume = simulation.volume().unwrap();
    let whole = Reduction::new(&volume).to(usize::MAX).clone();
    let exact = whole.values.iter().copied().map(f64::from).collect();
    check(round_trip(&solid, &simulation, Flow::Volume(&whole)), exact);
}

#[test]
fn a_large_grid_keeps_its_period_and_the_circulation_of_a_thin_sheet() {
    let simulation = start(&plane());
    let mut field = simulation.field().unwrap();
    (field.size, field.spacing, field.velocity) = ([5000, 700], [2e-4; 2], Vec::new());
    field.vorticity = (0..5000 * 700).map(|n| if n % 5000 == 4999 { 3.0 } else { 0.0 }).collect();
    let Picture::Grid(ScalarField { grid, values, .. }) =
        round_trip(&plane(), &simulation, Flow::Plane(&field))
    else {
        panic!()
    };
    assert!(grid.size[0] == 2048 && values.len() <= 1 << 20);
    assert_near(2048.0 * grid.spacing[0], 1.0, 1e-12);
    assert_near((grid.size[1] - 1) as f64 * grid.spacing[1], 699.0 * 2e-4, 1e-12);
    // The weights of a tent add up to its area only roughly.
    assert_near(f64::from(values[..2048].iter().sum::<f32>()) * grid.spacing[0], 3.0 * 2e-4, 0.05);
}

#[test]
fn a_long_run_is_thinned_evenly_and_alike_wherever_it_is_resumed() {
    let case = with(plane(), &["time.end=1.601", "output.every=0.001", "solver.spacing=0.125"]);
    let mut simulation = start(&case);
    let mut field = simulation.field().unwrap();
    (field.size, field.vorticity) = ([2, 2], vec![1.0; 4]);
    let mut advance = |recorder: &mut Recorder, simulation: &mut Simulation, until: f64| {
        while simulation.time() < until {
            simulation.step().unwrap();
            field.vorticity[0] = simulation.time();
            recorder.add(simulation, Flow::Plane(&field)).unwrap();
        }
        written(recorder, simulation)
    };
    let mut recorder = Recorder::new(&case, &simulation).unwrap().unwrap();
    advance(&mut recorder, &mut simulation, 1.151);
    let checkpoint = simulation.checkpoint();
    // Killed between the recording and its checkpoint, with a thinning since the one before.
    let ahead = advance(&mut recorder, &mut simulation, 1.3);
    let whole = advance(&mut recorder, &mut simulation, 1.601);

    let mut simulation = Simulation::resume(&case, &checkpoint, 1 << 30).unwrap();
    let mut recorder = Recorder::new(&case, &simulation).unwrap().unwrap();
    recorder.resume(Recording::read(&ahead).unwrap(), &simulation);
    assert!(advance(&mut recorder, &mut simulation, 1.601) == whole);

    let times = times(&whole);
    assert_eq!((times.len(), times[0], times[401]), (402, 0.001, 1.601));
    assert!(times[1..401].windows(2).all(|pair| (pair[1] - pair[0] - 0.004).abs() < 1e-9));
    let rows: Vec<_> = Recording::read(&whole).unwrap().history().map(|row| row[0]).collect();
    assert_eq!((rows.len(), rows[0], rows[801]), (802, 0.0, 1.601));
}

#[test]
fn the_command_line_writes_resumes_and_removes_a_recording() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("replay.wakelab");
    let run = |arguments: &str| {
        let output = Command::new(env!("CARGO_BIN_EXE_wakelab"))
            .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures"))
            .args("run vic.toml --set output.png=false --set output.vtk=false".split(' '))
            .args(arguments.split(' '))
            .arg("--out")
            .arg(folder.path())
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    run("--set time.end=0.25");
    assert!(!path.exists());
    run("--resume --set time.end=0.5 --set output.replay=true");
    run("--resume --set time.end=0.75 --set output.replay=false");
    assert_eq!(times(&fs::read(&path).unwrap()), [0.25, 0.5]);
    run("--resume --set time.end=1 --set output.replay=true");
    assert_eq!(times(&fs::read(&path).unwrap()), [0.25, 0.5, 0.75, 1.0]);

    fs::write(&path, &FIXTURE[..100]).unwrap();
    assert!(run("--resume --set time.end=1.25 --set output.replay=true").contains("starts again"));
    assert_eq!(times(&fs::read(&path).unwrap()), [1.0, 1.25]);
    assert_eq!(fs::read(folder.path().join("unread-1-replay.wakelab")).unwrap(), FIXTURE[..100]);
    run("--overwrite");
    assert!(!path.exists());
}

#[test]
fn a_recording_of_format_1_opens_whole() {
    let (recording, pictures) = (Recording::read(FIXTURE).unwrap(), pictures(FIXTURE).unwrap());
    assert_eq!((recording.title(), recording.history().last().unwrap()[0]), ("Stages", 4.0));
    let [Picture::Grid(plane), _, Picture::Filaments(curves), Picture::Grid(volume)] = &pictures[..] else {
        panic!("{:?}", recording.snapshots())
    };
    assert_eq!((plane.dimensions(), curves.len(), curves[0].1.len(), volume.dimensions()), (2, 2, 3 * 32, 3));
    let positive = plane.values.iter().map(|&omega| f64::from(omega.max(0.0))).sum::<f64>();
    assert_near(positive * plane.grid.spacing[0] * plane.grid.spacing[1], 1.0, 0.02);
}

#[test]
fn other_files_are_told_apart() {
    let later = [&FIXTURE[..8], &[3], &FIXTURE[9..]].concat();
    let checkpoint = include_bytes!("../fixtures/vic-1.wakelab");
    for (bytes, expected) in [
        (&later[..], "has format 3"),
        (checkpoint, "is a checkpoint"),
        (b"time.end = 1", "not a wakelab recording"),
        (b"", "cut short"),
    ] {
        assert!(pictures(bytes).unwrap_err().to_string().contains(expected), "{expected}");
    }
    assert_eq!(Recording::recognize("renamed", &FIXTURE[..12], 1000), Ok(true));
    assert_eq!(Recording::recognize("case.toml", b"time.end = 1", 12), Ok(false));
    assert!(Recording::recognize("a", &FIXTURE[..12], 1 << 30).unwrap_err().to_string().contains("128 MB"));
}

/// The fixture with one picture or its header changed, and then lengths and checksums that fit.
fn forged(part: usize, change: impl Fn(&mut Vec<u8>)) -> Vec<u8> {
    let number = |at: usize| u64::from_le_bytes(FIXTURE[at..at + 8].try_into().unwrap());
    let (index_end, header_end, count) =
        (20 + number(12) as usize, 40 + number(32) as usize, times(FIXTURE).len());
    let (mut header, mut arrays) =
        (FIXTURE[40..header_end].to_vec(), FIXTURE[header_end..index_end - 4].to_vec());
    let (checksums, mut rest) = (arrays.len() - 8 * count, &FIXTURE[index_end..]);
    let mut pictures = Vec::new();
    for n in 0..count {
        let [length, checksum] = [checksums - 9 - 8 * count, checksums].map(|first| first + 8 * n);
        let mut picture =
            rest.split_off(..f64::from_bits(number(header_end + length)) as usize).unwrap().to_vec();
        if n + 1 == part {
            let mut plain = miniz_oxide::inflate::decompress_to_vec(&picture).unwrap();
            change(&mut plain);
            picture = miniz_oxide::deflate::compress_to_vec(&plain, 0);
        }
        arrays[length..][..8].copy_from_slice(&(picture.len() as f64).to_le_bytes());
        arrays[checksum..][..8].copy_from_slice(&f64::from(crc32fast::hash(&picture)).to_le_bytes());
        pictures.extend(picture);
    }
    if part == 0 {
        change(&mut header);
    }
    let mut index = [&FIXTURE[20..32], &(header.len() as u64).to_le_bytes(), &header, &arrays].concat();
    index.extend(crc32fast::hash(&index).to_le_bytes());
    [&FIXTURE[..12], &(index.len() as u64).to_le_bytes(), &index, &pictures].concat()
}

#[test]
fn a_picture_that_unpacks_past_the_limit_is_refused() {
    assert!(pictures(&forged(1, |_| ())).is_ok());
    assert!(pictures(&forged(1, |plain| plain.resize(5 << 20, 0))).is_err());
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(2008), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_cut_or_a_flipped_bit_is_found(place: Index, near_the_start: bool, bit in 0..8u8) {
        let at = place.index(if near_the_start { 48 } else { FIXTURE.len() });
        let mut flipped = FIXTURE.to_vec();
        flipped[at] ^= 1u8 << bit;
        prop_assert!(Recording::read(&flipped).is_err());
        prop_assert!(pictures(&FIXTURE[..at]).unwrap_err().to_string().contains("cut short"));
    }

    #[test]
    fn wrong_numbers_under_a_right_checksum_do_not_panic(
        part in 0..5usize,
        place: Index,
        insert in "0|-1|[0-9]{1,3}|1e308|4294967296|18446744073709551615|null|1,1|",
    ) {
        let change = |bytes: &mut Vec<u8>| {
            let is_numeric = |byte: &u8| b"0123456789.-e".contains(byte);
            let text = bytes.split(|&byte| byte == b'\n').next().unwrap();
            let starts: Vec<_> = (1..text.len()).filter(|&n| b":[,".contains(&text[n - 1]) && is_numeric(&text[n])).collect();
            let start = *place.get(&starts);
            let length = text[start..].iter().take_while(|byte| is_numeric(byte)).count();
            bytes.splice(start..start + length, insert.bytes());
        };
        for picture in pictures(&forged(part, change)).unwrap_or_default() {
            if let Picture::Grid(ScalarField { grid, values, .. }) = picture {
                prop_assert_eq!(grid.size.iter().product::<usize>(), values.len());
                prop_assert!(values.iter().all(|value| value.is_finite()));
            }
        }
    }
}

#[test]
fn a_recording_of_format_2_holds_the_places_of_its_bodies() {
    // It is of `moving.toml`, whose second body turns by 20° × sin 3t.
    let recording = Recording::read(include_bytes!("../fixtures/replay-2.wakelab")).unwrap();
    for (n, snapshot) in recording.snapshots().iter().enumerate() {
        let sine = (20.0 * (3.0 * snapshot.time).sin()).to_radians().sin();
        assert!((recording.placements(n)[13] - sine).abs() < 1e-12);
    }
    assert!(recording.snapshots().len() == 3 && Recording::read(FIXTURE).unwrap().placements(0).is_empty());
}
