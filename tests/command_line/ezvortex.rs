//! EZ-Vortex's tasks and histories.

use std::fs;

use glam::DVec3;
use wakelab::Case;

use crate::{common::*, sandbox::*};

const TASK: &str = include_str!("../fixtures/task.dat");

#[test]
fn a_task_runs_from_its_type_and_then_from_its_own_final_condition() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("task.dat"), TASK).unwrap();
    let last = |folder: &str, column: &str| {
        let table = sandbox.read(&format!("{folder}/diagnostics.csv"));
        let cells = table.lines().next().unwrap().split(',').zip(table.lines().last().unwrap().split(','));
        cells.into_iter().find(|(name, _)| *name == column).unwrap().1.parse::<f64>().unwrap()
    };
    sandbox.expect(0, "run task.dat --out whole --set time.end=0.4");
    sandbox.expect(0, "run task.dat --out first --set output.ezvortex.binary=true");
    fs::copy(sandbox.path("first/fc.dat"), sandbox.path("ic.dat")).unwrap();
    sandbox.expect(0, "run task.dat --out second");
    assert_eq!((last("second", "time"), last("second", "elements")), (0.2, 64.0));
    // The second half starts with one Euler step.
    for column in ["filament0_x", "filament0_core_radius", "filament0_amplitude"] {
        assert_near(last("second", column), last("whole", column), 1e-4);
    }
    assert_near(last("whole", "filament0_core_radius"), 0.05 * 1.8f64.sqrt(), 1e-3);

    fs::write(sandbox.path("task.dat"), TASK.replace("65,1", "65,2")).unwrap();
    assert!(sandbox.expect(2, "run task.dat").contains("nf is 2, but ic.dat has 1"));
    fs::write(sandbox.path("ic.dat"), &fs::read(sandbox.path("first/fc.dat")).unwrap()[..900]).unwrap();
    assert!(sandbox.expect(2, "run task.dat").contains("ic.dat: the binary data end within"));
}

#[test]
fn all_sixteen_initial_conditions_move_and_keep_their_invariants() {
    for number in 0..16 {
        let count = if matches!(number, 5..=10 | 13..) { 2 } else { 1 };
        let task = TASK
            .replace("0.5       parameter", "0 parameter")
            .replace("0.05      parameter", "0.02 parameter")
            .replace("65,1", &format!("193,{count}"))
            .replace("0.002 ", "0.0005 ")
            .replace("1         initial", &format!("{number} initial"));
        let case = Case::parse("task.dat", task.as_bytes()).unwrap();
        let (before, after) = (start(&case), run(&case));
        assert!(after.steps() == 100 && after.filaments().len() == count, "type {number}");
        let [first, last] = [&before, &after].map(|each| each.filaments().remove(0).points);
        let has_moved = |(a, b): (&[f64; 3], &[f64; 3])| DVec3::from(*a).distance(DVec3::from(*b)) > 1e-3;
        assert!(first.iter().zip(&last).any(has_moved), "type {number}");
        // Centred differences on these nodes err by a few parts in a thousand at the sharpest bends.
        assert!(drift(&after, "energy").abs() < 0.005, "type {number}");
        for column in ["impulse_x", "impulse_y", "impulse_z"] {
            assert!((now(&after, column) - now(&before, column)).abs() < 0.005, "type {number}: {column}");
        }
    }
}

#[test]
fn a_history_is_written_resumed_and_replayed() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("task.dat"), TASK).unwrap();
    sandbox.expect(0, "run task.dat --out whole");
    assert_eq!(sandbox.read("whole/history.dat").matches("Ascii").count(), 5);

    // A run that was killed may have written frames after its checkpoint.
    sandbox.expect(0, "run task.dat --out parts --set time.end=0.1");
    fs::copy(sandbox.path("whole/history.dat"), sandbox.path("parts/history.dat")).unwrap();
    sandbox.expect(0, "run task.dat --out parts --resume");
    assert_eq!(sandbox.read("parts/history.dat"), sandbox.read("whole/history.dat"));

    sandbox.expect(0, "run whole/history.dat --out replay");
    let positions = |file: &str| sandbox.read(file).split("Ascii").last().unwrap().to_owned();
    assert_eq!(positions("whole/history.dat"), positions("whole/fc.dat"));
    let ends = ["replay", "whole"].map(|folder| {
        start(&Case::parse("fc.dat", sandbox.read(&format!("{folder}/fc.dat")).as_bytes()).unwrap())
    });
    assert_near(now(&ends[0], "filament0_x"), now(&ends[1], "filament0_x"), 1e-12);

    let foreign = sandbox.read("whole/history.dat").replace("by wakelab", "today");
    fs::write(sandbox.path("parts/history.dat"), &foreign).unwrap();
    assert!(sandbox.expect(2, "run task.dat --out parts --resume").contains("move it away"));
    assert_eq!(sandbox.read("parts/history.dat"), foreign);

    let message = sandbox.expect(2, "run task.dat --out whole --overwrite --set time.end=5000");
    assert!(message.contains("output.ezvortex.history") && sandbox.path("whole/history.dat").exists());
    let staged = "check airliner --set stages.0.output.ezvortex={epsilon=1,history=true}";
    assert!(sandbox.expect(2, staged).contains("without stages"));
}
