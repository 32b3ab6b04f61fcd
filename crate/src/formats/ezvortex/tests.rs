use std::f64::consts::TAU;

use glam::DVec3;

use super::*;
use crate::numerics::filament::curve::Curve;

const TASK: &str = include_str!("../../../../tests/fixtures/task.dat");

fn file() -> Snapshots {
    let ring = Curve::sample(8, 0.0, |s| DVec3::new(0.0, (TAU * s).cos(), (TAU * s).sin()));
    let wave = Curve::sample(8, 2.5, |s| DVec3::new(2.5 * s, 3.0, 0.125 * (TAU * s).sin()));
    let strengths = vec![Strength { circulation: -2.0, radius: 1.5, flux: 0.25 }; 2];
    Snapshots {
        nu_bar: 0.5,
        epsilon: 0.1,
        step: 1e-3,
        frame_steps: 0,
        strengths,
        frames: vec![vec![ring, wave]],
    }
}

fn written(binary: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    file().write(&mut bytes, binary).unwrap();
    bytes
}

#[test]
fn a_task_reads_the_same_however_it_is_saved() {
    let task = Task::read(TASK.as_bytes()).unwrap();
    let expected = Task {
        nu_bar: 0.5,
        epsilon: 0.05,
        points: 65,
        filaments: 1,
        step: 0.002,
        steps: 100,
        frame_steps: 25,
        initial_condition: 1,
        binary: false,
    };
    assert_eq!(task, expected);
    for text in [
        format!("\u{feff}{}", TASK.replace('\n', "\r\n\r\n")),
        TASK.replace("0.", "0,"),
        format!("My run\n{}", TASK.to_uppercase()),
    ] {
        assert_eq!(Task::read(text.as_bytes()), Ok(expected.clone()));
    }
}

#[test]
fn a_final_condition_reads_back_exactly() {
    let windows = format!("\u{feff}{}", String::from_utf8(written(false)).unwrap().replace('\n', "\r\n"));
    for bytes in [written(false), written(true), windows.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        assert_eq!(Snapshots::read(&bytes), Ok(file()));
    }
}

#[test]
fn a_history_holds_text_or_binary_frames() {
    let header = "0.5 nu_bar\n0.1 epsilon\n\n9,2 np,nf\n0.001 ts\n\n90 steps\n1 plot\n30 frame\n\n8 boxes\n0 mode\n1,2 resolution\n\n0 verbose\n\
                  gamma_param[0] =-2, 1.5, 0.25\ngamma_param[1] =-2, 1.5, 0.25\nFile written: today\nComments: 3D\n\n";
    for (binary, mark) in [(false, b"Ascii "), (true, b"Binary")] {
        let single = written(binary);
        let frame = &single[single.windows(6).position(|window| window == mark).unwrap()..];
        let history = Snapshots::read(&[header.as_bytes(), frame, frame, frame].concat()).unwrap();
        assert_eq!(
            history,
            Snapshots { frame_steps: 30, frames: vec![file().frames.remove(0); 3], ..file() }
        );
    }
}

#[test]
fn a_history_reads_back_exactly() {
    let mut history = Snapshots { frame_steps: 30, frames: vec![file().frames.remove(0); 3], ..file() };
    history.frames[2][0].nodes.iter_mut().for_each(|node| node.x += 0.1);
    for binary in [false, true] {
        let mut bytes = Vec::new();
        history.write(&mut bytes, binary).unwrap();
        assert_eq!(Snapshots::read(&bytes).as_ref(), Ok(&history));
    }
}

#[test]
fn damage_is_named() {
    let text = String::from_utf8(written(false)).unwrap();
    for (damaged, expected) in [
        (text.replace("= 9, 2", "= 9, 3"), "line 4: nf is 3, but 2 lines"),
        (text.replace("= 9, 2", "= 8, 2"), "filament 0 of frame 0 is neither closed nor periodic"),
        (text.replace("= 9, 2", "= 1e12, 2"), "line 4: np must be a whole number"),
        (text.replacen("0.0 1.0 0.0", "0.0 nan 0.0", 1), "line 14: expected x y z"),
        (text.replace("Ascii", "Values"), "ends before a line that starts with `Ascii`"),
        (text.lines().take(30).collect::<Vec<_>>().join("\n"), "line 30: the file ends within filament 1"),
        (format!("{text}1 2 3\n"), "line 35: there are more points"),
    ] {
        let error = Snapshots::read(damaged.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    for length in 0..written(true).len() {
        assert!(Snapshots::read(&written(true)[..length]).is_err());
    }
    assert!(
        Task::read(TASK.replace("0.002", "fast").as_bytes())
            .unwrap_err()
            .to_string()
            .contains("line 5: expected the time step")
    );
}
