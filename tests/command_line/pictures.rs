//! The particles and the arrows in frames, and small copies of recordings.

use std::{fs, io::Cursor};

use wakelab::internal::{Picture, Recording};

use crate::{common::assert_near, sandbox::*};

/// The palette's entries for no vorticity and for ink.
const NEUTRAL: u8 = 126;
const INK: u8 = 253;

/// The palette index of each pixel in the plot of a run's last frame, by rows.
fn last_frame(sandbox: &Sandbox, arguments: &str) -> Vec<Vec<u8>> {
    sandbox.expect(0, &format!("run {arguments} --out a --overwrite --set output.every=100"));
    let file = fs::read(sandbox.path("a/frames/frames_00001.png")).unwrap();
    let (mut reader, mut pixels) =
        (png::Decoder::new(Cursor::new(file)).read_info().unwrap(), vec![0; 1024 * 720]);
    reader.next_frame(&mut pixels).unwrap();
    pixels.chunks(1024).skip(44).take(632).map(|row| row[84..896].to_vec()).collect()
}

#[test]
fn particles_have_the_sign_of_the_wall_that_shed_them() {
    let frame = last_frame(&Sandbox::new(), "step-1e5 --set time.end=2");
    let count = |rows: &[Vec<u8>], is_positive: bool| {
        let is_dot = |&&entry: &&u8| entry < INK && entry != NEUTRAL && (entry > NEUTRAL) == is_positive;
        rows.iter().flatten().filter(is_dot).count()
    };
    let (top, bottom) = (&frame[..260], &frame[372..]);
    assert!(count(top, true) > 500 + count(top, false) && count(bottom, false) > 500 + count(bottom, true));
}

#[test]
fn arrows_point_along_the_flow() {
    let sandbox = Sandbox::new();
    for (stream, is_level) in [("[100,0]", true), ("[0,100]", false)] {
        let case = format!("lamb-oseen --set time.end=1e-3 --set freestream={stream} --set tracers=[]");
        let frame = last_frame(&sandbox, &format!("{case} --set view.layers=['arrows']"));
        let strokes = |[dx, dy]: [usize; 2]| {
            let is_stroke = |n: &usize| (0..8).all(|k| frame[n / 800 + k * dy][n % 800 + k * dx] == INK);
            (0..800 * 620).filter(is_stroke).count()
        };
        let [along, across] = if is_level { [[1, 0], [0, 1]] } else { [[0, 1], [1, 0]] }.map(strokes);
        assert!(along > 1000 && across < along / 10, "{along} {across}");
    }
}

#[test]
fn a_shrunk_recording_fits_its_size_and_shows_the_same_flow() {
    let sandbox = Sandbox::new();
    sandbox
        .expect(0, "run taylor-green --out a --set time.end=1 --set output.every=0.1 --set output.png=false");
    sandbox.expect(0, "shrink a/replay.wakelab small.wakelab --size 0.03 --snapshots 3");
    let [whole, small] =
        ["a/replay.wakelab", "small.wakelab"].map(|name| fs::read(sandbox.path(name)).unwrap());
    assert!(small.len() <= 30_000 && whole.len() > 100_000);
    let [whole, small] = [whole, small].map(|bytes| Recording::read(&bytes).unwrap());
    assert_eq!(small.snapshots(), [0, 5, 10].map(|n| whole.snapshots()[n]));
    assert_eq!(small.history().count(), whole.history().count());
    let mean = |picture| {
        let Ok(Picture::Grid(field)) = picture else { panic!("the picture is not a grid") };
        field.values.iter().map(|&value| f64::from(value)).sum::<f64>() / field.values.len() as f64
    };
    // Averaging keeps the mean, and rounding has no bias.
    assert_near(mean(small.picture(2)), mean(whole.picture(10)), 0.01);

    for (arguments, cause) in [
        ("a/replay.wakelab small.wakelab", "add --overwrite"),
        ("a/replay.wakelab a/replay.wakelab --overwrite", "the recording itself"),
        ("a/replay.wakelab b.wakelab --size 0.001", "does not fit in"),
        ("a/replay.wakelab b.wakelab --size nan", "positive number"),
        ("a/checkpoint.wakelab b.wakelab", "this is a checkpoint"),
    ] {
        assert!(sandbox.expect(2, &format!("shrink {arguments}")).contains(cause), "{arguments}");
    }
}
