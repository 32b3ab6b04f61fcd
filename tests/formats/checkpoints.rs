//! Saving and resuming through the library.

use wakelab::{Case, Error, Simulation};

use crate::{common::*, plane_flows::pair};

const FIXTURE: &[u8] = include_bytes!("../fixtures/vic-1.wakelab");

fn fixture_case() -> Case {
    case(include_str!("../fixtures/vic.toml"))
}

fn resume(case: &Case, bytes: &[u8]) -> Result<Simulation, Error> {
    Simulation::resume(case, bytes, 1 << 30)
}

#[test]
fn resuming_at_every_step_changes_no_bit() {
    let moving = with(
        pair(1.5),
        &["solver={spacing=0.04, margin=0, precision='f32'}", "output.every=0.4", "freestream=[1, 2]"],
    );
    for case in [moving, fixture_case()] {
        let (straight, mut broken) = (run(&case), start(&case));
        while !broken.is_finished() {
            broken = resume(&case, &broken.checkpoint()).unwrap();
            broken.step().unwrap();
        }
        assert!(broken.checkpoint() == straight.checkpoint() && broken.field() == straight.field());
    }
}

#[test]
fn a_checkpoint_of_format_1_opens_whole() {
    let resumed = resume(&fixture_case(), FIXTURE).unwrap();
    assert_eq!(history(&resumed, "time"), [0.0, 0.25, 0.5]);
    let (resumed, fresh) = (finish(resumed), run(&fixture_case()));
    // The fixture may come from a processor that rounds differently.
    for column in ["energy", "centroid_x", "centroid_y", "probe0_u", "step"] {
        assert_near(now(&resumed, column), now(&fresh, column), 1e-9);
    }
    assert_near(resumed.tracers()[0][1], fresh.tracers()[0][1], 1e-9);
}

#[test]
fn a_filament_checkpoint_of_format_1_opens_whole() {
    let case = case(include_str!("../fixtures/filaments.toml"));
    let resumed = resume(&case, include_bytes!("../fixtures/filaments-1.wakelab")).unwrap();
    assert_eq!(history(&resumed, "time"), [0.0, 0.05, 0.1]);
    // M1 was the default when it was written, and is not now. Only the energy depends on the equation.
    let written = run(&with(case.clone(), &["solver.equation=m1", "time.end=0.1"]));
    for column in ["filament0_angle", "filament0_core_radius", "filament1_x", "step"] {
        assert_near(now(&resumed, column), now(&written, column), 1e-9);
    }
    // It goes on by the default equation, so it ends between the two.
    let [resumed, old, new] =
        [finish(resumed), run(&with(case.clone(), &["solver.equation=m1"])), run(&case)];
    for column in ["filament0_angle", "filament1_x"] {
        assert!(
            (now(&resumed, column) - now(&old, column)) * (now(&resumed, column) - now(&new, column)) < 0.0,
            "{column}"
        );
    }
}

#[test]
fn a_3d_checkpoint_of_format_1_opens_whole() {
    let case = case(include_str!("../fixtures/volume.toml"));
    let resumed = resume(&case, include_bytes!("../fixtures/volume-1.wakelab")).unwrap();
    assert_eq!(history(&resumed, "time"), [0.0, 0.25, 0.5]);
    // It keeps the time step that was the default when it was written.
    let (resumed, fresh) = (finish(resumed), run(&with(case, &["time.strain_limit=0.2"])));
    for column in ["energy", "helicity", "energy_mode1", "centroid_z", "probe0_u", "step"] {
        assert_near(now(&resumed, column), now(&fresh, column), 1e-9);
    }
}

#[test]
fn a_particle_checkpoint_of_format_1_opens_whole() {
    let case = case(include_str!("../fixtures/particles.toml"));
    let resumed = resume(&case, include_bytes!("../fixtures/particles-1.wakelab")).unwrap();
    assert_eq!(history(&resumed, "time"), [0.0, 0.25, 0.5]);
    let (resumed, fresh) = (finish(resumed), run(&case));
    for column in ["energy", "centroid_y", "probe0_u", "dropped", "step"] {
        assert_near(now(&resumed, column), now(&fresh, column), 1e-9);
    }
    assert_near(resumed.tracers()[0][1], fresh.tracers()[0][1], 1e-9);
}

const WALLED: [(&str, &[u8]); 3] = [
    (include_str!("../fixtures/channel.toml"), include_bytes!("../fixtures/channel-1.wakelab")),
    (include_str!("../fixtures/walk.toml"), include_bytes!("../fixtures/walk-1.wakelab")),
    (include_str!("../fixtures/body.toml"), include_bytes!("../fixtures/body-1.wakelab")),
];

#[test]
fn checkpoints_of_format_1_with_walls_open_whole() {
    for (text, bytes) in WALLED {
        let resumed = resume(&case(text), bytes).unwrap();
        assert_eq!(history(&resumed, "time"), [0.0, 0.25, 0.5]);
        for column in ["energy", "force_x", "probe0_u", "step"] {
            assert_near(now(&resumed, column), history(&resumed, column)[2], 1e-8);
        }
        // The walls of format 1 had other errors, which on grids as coarse as these are several percent.
        let method: &[_] = if text.contains("inflow") { &[] } else { &["solver.walls=panels"] };
        let (resumed, fresh) = (finish(resumed), run(&with(case(text), method)));
        assert_near(now(&resumed, "probe0_u"), now(&fresh, "probe0_u"), 0.05);
        assert_near(resumed.tracers()[0][1], fresh.tracers()[0][1], 0.05);
    }
}

#[test]
fn a_checkpoint_of_format_2_opens_whole_at_its_own_resolution() {
    let case = case(include_str!("../fixtures/formula.toml"));
    let stored = |name: &str| {
        std::fs::read(format!("{}/../tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    // The middle run of a convergence study wrote it.
    let resumed = finish(resume(&case, &stored("formula-2.wakelab")).unwrap());
    let fresh = run(&case.refined(std::f64::consts::SQRT_2));
    assert_eq!(resumed.field().unwrap().spacing, fresh.field().unwrap().spacing);
    assert_near(now(&resumed, "enstrophy"), now(&fresh, "enstrophy"), 1e-4);
    // Format 1 gave a formula 1/256 of its box.
    let mut resumed = resume(&case, &stored("formula-1.wakelab")).unwrap();
    resumed.step().unwrap();
    let again = resume(&case, &resumed.checkpoint()).unwrap();
    assert_eq!(again.field().unwrap().spacing, [20.0 / 256.0; 2]);
}

#[test]
fn with_walls_neither_threads_nor_resuming_change_a_bit() {
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let [channel, walk, body] = WALLED.map(|(text, _)| with(case(text), &["time.end=0.25"]));
    let large = with(
        channel.clone(),
        &["solver.spacing=0.006", "viscosity=0.002", "time={end=0.003, step=0.001}", "output.average_from=0"],
    );
    let mesh_free = with(body.clone(), &["domain={}", "solver.method=particles"]);
    for case in [channel, large, walk, body, mesh_free] {
        let straight = on(1).install(|| run(&case));
        let broken = on(3).install(|| {
            let mut broken = start(&case);
            (0..2).for_each(|_| broken.step().unwrap());
            finish(resume(&case, &broken.checkpoint()).unwrap())
        });
        assert!(straight.steps() > 2 && broken.checkpoint() == straight.checkpoint(), "{}", case.to_toml());
    }
}

#[test]
fn damage_anywhere_is_found() {
    for at in (0..FIXTURE.len()).step_by(37) {
        let mut flipped = FIXTURE.to_vec();
        flipped[at] ^= 0x10;
        for bytes in [&flipped[..], &FIXTURE[..at]] {
            assert!(resume(&fixture_case(), bytes).unwrap_err().to_string().contains("damaged"), "byte {at}");
        }
    }
}

#[test]
fn a_later_format_asks_for_an_upgrade() {
    let mut bytes = FIXTURE[..FIXTURE.len() - 4].to_vec();
    bytes[8] = 4;
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    assert!(resume(&fixture_case(), &bytes).unwrap_err().to_string().contains("has format 4"));
}

#[test]
fn a_resumed_run_does_not_repeat_a_warning() {
    let case = with(fixture_case(), &["vorticity.0.circulation=0", "time.end=0.5"]);
    let (straight, checkpoint) = (run(&case), start(&case).checkpoint());
    assert_eq!(straight.warnings(), ["the vorticity is zero everywhere"]);

    // Older checkpoints have the messages without the list of their kinds.
    let mut older = checkpoint[..checkpoint.len() - 4].to_vec();
    let key = older.windows(10).position(|bytes| bytes == b"\"reported\"").unwrap();
    older[key + 1] = b'_';
    older.extend(crc32fast::hash(&older).to_le_bytes());
    for bytes in [checkpoint, older] {
        assert_eq!(finish(resume(&case, &bytes).unwrap()).warnings(), straight.warnings());
    }
}

#[test]
fn the_time_keys_may_change_but_not_the_flow() {
    assert_eq!(
        finish(resume(&with(fixture_case(), &["time.end=1.25", "time.step=0.01"]), FIXTURE).unwrap()).time(),
        1.25
    );
    let error = resume(&with(fixture_case(), &["vorticity.0.core.radius=0.21"]), FIXTURE).unwrap_err();
    assert!(error.to_string().contains("`vorticity.0.core.radius` differs"), "{error}");
}

#[test]
fn a_checkpoint_of_format_3_opens_whole_with_its_moving_bodies() {
    let case = case(include_str!("../fixtures/moving.toml"));
    let resumed = resume(&case, include_bytes!("../fixtures/moving-3.wakelab")).unwrap();
    assert_eq!(history(&resumed, "time"), [0.0, 0.25, 0.5]);
    // The run that wrote it ended at 0.5, and took the scales of its motion, and so its steps, from that span.
    let half = run(&with(case.clone(), &["time.end=0.5"]));
    let (resumed, fresh) = (finish(resumed), finish(resume(&case, &half.checkpoint()).unwrap()));
    for column in ["body0_y", "body1_moment", "force_x", "lift_coefficient_rms"] {
        assert_near(now(&resumed, column), now(&fresh, column), 1e-6);
    }
}

#[test]
fn a_checkpoint_of_format_3_opens_whole_with_its_atmosphere() {
    let fixtures: [(_, &[u8]); 2] = [
        (include_str!("../fixtures/buoyant.toml"), include_bytes!("../fixtures/buoyant-3.wakelab")),
        (include_str!("../fixtures/weather.toml"), include_bytes!("../fixtures/weather-3.wakelab")),
    ];
    for (text, bytes) in fixtures {
        let resumed = resume(&case(text), bytes).unwrap();
        assert_eq!(history(&resumed, "time"), [0.0, 0.25, 0.5]);
        let (resumed, fresh) = (finish(resumed), run(&case(text)));
        for column in ["energy", "probe0_u", "probe0_v"] {
            assert_near(now(&resumed, column), now(&fresh, column), 1e-7);
        }
    }
}
