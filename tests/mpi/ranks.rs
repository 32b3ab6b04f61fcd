//! Runs under a real `mpirun` of Open MPI, against the same runs on one process.

use std::{
    fs,
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
};

use crate::{command_line::patches::circulation_in, physics::sparse, sandbox::*};

/// 20 × 27 × 25 nodes, which six ranks cut into pencils. The wind carries particles past more than one block a step.
const BOX: &str = r#"dimensions = 3
viscosity = 2e-3
freestream = [0.3, -4.0, 9.0]
turbulence = { kind = "smagorinsky" }
domain.x = { min = 0, max = 2.0, periodic = true }
domain.y = { min = 0, max = 2.7, periodic = true }
domain.z = { min = 0, max = 2.5, periodic = true }
vorticity = [
  { kind = "noise", rms_velocity = 0.2, seed = 5 },
  { kind = "formula", omega = ["sin(2 * pi * z / 2.5)", "cos(pi * x)", "sin(2 * pi * y / 2.7)"] },
]
solver = { method = "vic", spacing = 0.1, projection_every = 2 }
time = { end = 0.4, step = 0.1 }
output = { every = 0.2, modes = [1, 2], planes = 2, probes = [[0.3, 2.66, 2.47], [1, 1.3, 1.2]] }"#;

/// A flow that moves towards a corner of its grid, so that the grid must follow it.
const RING: &str = r#"dimensions = 3
viscosity = 0.01
vorticity = [{ kind = "ring", center = [0, 0.1, 0], axis = [0.2, 1, 1], radius = 0.5, circulation = 1, axial_flux = 0.05, core = { profile = "gaussian", radius = 0.25 } }]
solver = { method = "vic", spacing = 0.14, margin = 0, projection_every = 2 }
time = { end = 0.3, step = 0.1 }
output = { every = 0.1, probes = [[0, 0.1, 0.1], [0, 9, 1]] }"#;

/// A flow in which most ranks hold no particle.
const SPECK: &str = r#"dimensions = 2
viscosity = 1e-3
freestream = [0.0, -7.0]
domain.y = { min = 0, max = 10.1, periodic = true }
vorticity = [
  { kind = "vortex", position = [0.4, 9.8], circulation = 1, core = { profile = "gaussian", radius = 0.2 } },
  { kind = "vortex", position = [-0.4, 9.6], circulation = -0.7, core = { profile = "gaussian", radius = 0.2 } },
]
tracers = [{ kind = "line", from = [-6, 9], to = [3, 10], count = 9 }]
solver = { method = "vic", spacing = 0.1 }
time = { end = 0.6 }
output = { every = 0.3, probes = [[0, 9.7], [7, 3]] }"#;

const GROUND: &str = r#"dimensions = 2
viscosity = 0.02
freestream = [0.3, 0.0]
domain.y = { min = 0, low = "wall" }
vorticity = [
  { kind = "vortex", position = [0.5, 0.8], circulation = 1, core = { profile = "gaussian", radius = 0.2 } },
  { kind = "vortex", position = [-0.5, 0.9], circulation = -1, core = { profile = "gaussian", radius = 0.2 } },
]
solver = { method = "vic", spacing = 0.08, margin = 0 }
time = { end = 0.6 }
output = { every = 0.3, probes = [[0, 0.05], [30, 0.1]] }"#;

const WAKE: &str = r#"dimensions = 3
viscosity = 0.02
freestream = [0.0, 0.2, 0.0]
domain.x = { min = 0, max = 1.5, periodic = true }
domain.z = { min = -0.8, low = "wall" }
vorticity = [
  { kind = "wing", span = 1.2, circulation = 1, thickness = 0.25 },
  { kind = "noise", rms_velocity = 0.05, min = [0, -0.5, 0], max = [1.5, 0.5, 0.4], size = 0.25 },
]
solver = { method = "vic", spacing = 0.15, margin = 0, projection_every = 2 }
time = { end = 0.3, step = 0.1 }
output = { every = 0.1, planes = 1 }"#;

const SHEET: &str = r#"dimensions = 2
viscosity = 2e-3
domain.x = { min = 0, max = 3, periodic = true }
vorticity = [{ kind = "formula", omega = "3 * exp(-(y - 0.2 * sin(2 * pi * x / 3))^2 / 0.09)", min = [0, -1.5], max = [3, 1.5] }]
tracers = [{ kind = "line", from = [0, 0], to = [2, 1], count = 5 }]
solver = { method = "particles", spacing = 0.05, redistribute_every = 2, tolerance = 1e-8, cutoff = 1e-8 }
time = { end = 0.2, step = 0.05 }
output = { every = 0.1, probes = [[1, 0.1]] }"#;

/// The columns that describe the sum, not the flow.
const OF_THE_SUM: [&str; 4] = ["elements", "multipole_error", "multipole_bound", "dropped"];

fn sandbox_with(case: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("case.toml"), format!("format = 1\n{case}")).unwrap();
    sandbox
}

/// Each rank leaves its process number in a file. Processes talk through `transport`, and only on loopback.
fn launch(sandbox: &Sandbox, ranks: usize, transport: &str, arguments: &str) -> Child {
    let options =
        format!("--oversubscribe --bind-to none --mca pml ob1 --mca btl self,{transport} -n {ranks}");
    Command::new("mpirun")
        .args(options.split(' '))
        .args(["--mca", "btl_tcp_if_include", "lo", "--mca", "oob_tcp_if_include", "lo", "--timeout", "200"])
        .args(["--mca", "odls_base_sigkill_timeout", "0"])
        .args([
            "sh",
            "-c",
            r#"echo $$ > pid$OMPI_COMM_WORLD_RANK; exec "$0" "$@""#,
            env!("CARGO_BIN_EXE_wakelab"),
        ])
        .args(format!("run case.toml {arguments}").split_whitespace())
        .envs([("OMPI_ALLOW_RUN_AS_ROOT", "1"), ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")])
        .current_dir(sandbox.0.path())
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

#[track_caller]
fn expect(sandbox: &Sandbox, status: i32, ranks: usize, arguments: &str) -> String {
    finished(launch(sandbox, ranks, "vader", arguments), status)
}

const QUIET: &str = "--set output.png=false --set output.vtk=false";

#[track_caller]
fn matches_serial(case: &str, changes: &str, counts: &[usize], tolerance: f64, but: &[&str]) -> Sandbox {
    let sandbox = sandbox_with(case);
    sandbox.expect(0, format!("run case.toml --out serial {QUIET} {changes}").trim());
    for &ranks in counts {
        expect(&sandbox, 0, ranks, &format!("--out {ranks} {QUIET} {changes}"));
        let (summary, (most, column)) =
            (sandbox.summary(&ranks.to_string()), difference(&sandbox, "serial", &ranks.to_string(), but));
        assert!(most <= tolerance, "{ranks} ranks: {column} differs by {most:e}");
        assert_eq!(summary["ranks"], ranks);
        assert_eq!(summary["warnings"], sandbox.summary("serial")["warnings"]);
    }
    sandbox
}

#[test]
fn a_periodic_box_with_noise_matches_on_slabs_and_pencils() {
    let sandbox = matches_serial(BOX, "", &[1, 2, 3, 4, 6], 1e-10, &[]);
    assert!(sandbox.expect(0, "check case.toml --ranks 3").contains("slabs"));
    assert!(sandbox.expect(0, "check case.toml --ranks 6").contains("pencils"));
    finished(launch(&sandbox, 3, "tcp", &format!("--out tcp --threads 2 {QUIET}")), 0);
    assert!(difference(&sandbox, "serial", "tcp", &[]).0 <= 1e-10);
}

#[test]
fn white_noise_and_the_subgrid_models_with_wider_stencils_match() {
    let noise = "--set vorticity.0={kind='white_noise',rms_velocity=0.02,seed=5}";
    for kind in ["multiscale", "tensor_diffusivity"] {
        matches_serial(
            BOX,
            &format!("{noise} --set turbulence.kind={kind} --set time={{end=0.4}}"),
            &[6],
            1e-10,
            &[],
        );
    }
}

#[test]
fn an_open_grid_matches_as_it_moves_and_grows() {
    matches_serial(RING, "", &[2, 6], 1e-10, &[]);
}

#[test]
fn buoyancy_turbulence_and_a_crosswind_match() {
    let turbulent = "--set atmosphere={buoyancy_frequency=1,dissipation_rate=0.01,length_scale=1}";
    matches_serial(BOX, turbulent, &[6], 1e-10, &[]);
    let thermal = "--set buoyancy=[{formula='exp(-9*(x^2+y^2+z^2))'}]";
    matches_serial(RING, thermal, &[6], 1e-10, &[]);
    let windy = "--set freestream=[0,0] --set atmosphere={buoyancy_frequency=1,crosswind=[[0,0],[1,0.5]]}";
    matches_serial(GROUND, windy, &[3], 1e-10, &[]);
}

#[test]
fn ranks_without_particles_match() {
    matches_serial(SPECK, "", &[3, 6], 1e-10, &[]);
}

#[test]
fn bodies_that_move_match_on_dense_and_sparse_grids() {
    let plane = "dimensions = 2
        viscosity = 0.02
        freestream = [1, 0]
        domain.x = { max = 2.6, high = 'outflow' }
        bodies = [
          { shape = 'circle', center = [0, 0.1], radius = 0.5, dynamics = { mass = 1, stiffness = 3, free = ['y', 'angle'] } },
          { shape = 'naca', digits = '0012', scale = 0.6, position = [0.9, 0.4], motion = { angle = '20 * sin(3 * t)' } },
        ]
        solver.spacing = 0.0625
        time.end = 1
        output = { every = 0.5, average_from = 0.2 }";
    let sandbox = matches_serial(plane, "", &[2, 6], 1e-8, &[]);
    let pressure = |run: &str| -> f64 {
        sandbox
            .read(&format!("{run}/surface.csv"))
            .lines()
            .nth(9)
            .unwrap()
            .split(',')
            .nth(8)
            .unwrap()
            .parse()
            .unwrap()
    };
    assert!((pressure("6") - pressure("serial")).abs() < 1e-8);
    matches_serial(
        plane,
        "--set solver.poisson=sparse --set solver.tolerance=1e-8",
        &[3],
        1e-3,
        &["elements"],
    );

    let space = "dimensions = 3
        viscosity = 0.05
        bodies = [{ shape = 'rectangle', min = [0, 0, 0], max = [1, 0.7, 0.4], axis = [1, 2, 3], angle = 30, dynamics = { mass = 0.5, force = [0.3, 0.2, -1] } }]
        solver.spacing = 0.125
        time.end = 0.2
        output.every = 0.1";
    matches_serial(space, "", &[4], 1e-8, &[]);
}

#[test]
fn particles_over_a_wall_match() {
    let changes = "--set freestream=[0,0] --set solver={method='particles',spacing=0.08,tolerance=1e-8,cutoff=1e-8} --set time.end=0.2";
    matches_serial(GROUND, changes, &[3], 1e-5, &OF_THE_SUM);
}

#[test]
fn a_ground_in_a_wind_matches() {
    let sandbox = matches_serial(GROUND, "", &[4], 1e-10, &[]);
    assert_eq!(
        sandbox.read("4/wall_shear.csv").lines().count(),
        sandbox.read("serial/wall_shear.csv").lines().count()
    );
    matches_serial(WAKE, "", &[2, 6], 1e-10, &[]);
}

/// One process can cut its grid into the same subdomains, so only the multipole sum's tolerance lies between them.
#[test]
fn subdomains_with_multipole_boundaries_match() {
    let keys = format!("{QUIET} --set solver.poisson=multipole --set solver.method=vic --set time.end=0.2");
    for (case, changes, ranks) in [(SHEET, "solver.tolerance=1e-7", 3), (WAKE, "domain.z={}", 9)] {
        let (sandbox, keys) = (sandbox_with(case), format!("{keys} --set {changes}"));
        sandbox.expect(0, &format!("run case.toml --out alike {keys} --set solver.subdomains=3"));
        expect(&sandbox, 0, ranks, &format!("--out ranks {keys}"));
        let (most, column) = difference(&sandbox, "alike", "ranks", &OF_THE_SUM);
        assert!(most <= 1e-6, "{column} differs by {most:e}");
    }
}

fn sparse_case(text: &str) -> String {
    text.replace("format = 2\n", "").replace("margin = 0", "margin = 0, poisson = 'sparse'")
}

/// Other ranks have other patches, so the sum's tolerance lies between them, and a run's errors add up to ten times that.
#[test]
fn a_sparse_grid_matches_to_its_tolerance() {
    let (pairs, rings) = (sparse_case(sparse::PAIRS), sparse_case(sparse::RINGS));
    let torus =
        "--set domain.x={min=-1,max=11,periodic=true} --set domain.y={min=1.2,max=10.05,periodic=true}";
    matches_serial(&pairs, &format!("{torus} --set freestream=[-9,-6]"), &[3], 1e-5, &sparse::SENSITIVE);
    matches_serial(&pairs, "--set domain.y={min=0.9,low='slip'}", &[2, 5], 1e-5, &sparse::SENSITIVE);
    matches_serial(&rings, "--set domain.x={min=-0.4,max=2,periodic=true}", &[4], 1e-5, &sparse::SENSITIVE);
}

#[test]
fn a_sparse_grid_is_written_and_resumed_on_any_number_of_ranks() {
    let sandbox = sandbox_with(&sparse_case(sparse::PAIRS));
    sandbox.expect(0, &format!("run case.toml --out whole {QUIET}"));
    expect(&sandbox, 0, 3, "--out a --set time.end=0.2");
    let (circulation, pieces) = circulation_in(&sandbox, "a", "fields_00001.vtm");
    assert!(pieces >= 3 && (circulation - 0.5).abs() < 1e-10, "{circulation} in {pieces}");
    expect(&sandbox, 0, 2, "--out a --resume --set time.end=0.4");
    sandbox.expect(0, "run case.toml --out a --resume");
    let (most, column) = difference(&sandbox, "whole", "a", &sparse::SENSITIVE);
    assert!(most <= 1e-5, "{column} differs by {most:e}");
    assert!(sandbox.expect(0, "check case.toml --ranks 4").contains("4 shares of equal work"));
}

#[test]
fn mesh_free_particles_match_to_their_tolerance() {
    let sandbox = matches_serial(SHEET, "", &[2, 6], 1e-7, &OF_THE_SUM);
    let table = sandbox.read("6/diagnostics.csv");
    let column = table.lines().next().unwrap().split(',').position(|name| name == "multipole_error").unwrap();
    let error: f64 = table.lines().last().unwrap().split(',').nth(column).unwrap().parse().unwrap();
    assert!((1e-15..1e-8).contains(&error), "{error}");

    let changes = "--set solver.method=particles --set solver.redistribute_every=2 --set solver.relax_every=1 \
        --set solver.summation=multipole --set solver.cutoff=1e-3 --set time.end=0.2";
    matches_serial(RING, changes, &[3], 1e-4, &OF_THE_SUM);
    let two_blobs = "--set solver.method=particles --set solver.blobs=true --set domain={}";
    matches_serial(SPECK, two_blobs, &[4], 1e-10, &[]);
}

#[test]
fn pieces_of_a_field_make_up_the_whole() {
    let sandbox = sandbox_with(BOX);
    sandbox.expect(0, "run case.toml --out serial");
    expect(&sandbox, 0, 6, "--out 6");
    assert!(sandbox.read("6/fields.pvd").contains("fields/fields_00002.pvti"));
    let (whole, index) =
        (sandbox.read("serial/fields/fields_00002.vti"), sandbox.read("6/fields/fields_00002.pvti"));
    let attribute = |text: &str, name: &str| {
        text.split(&format!("{name}=\"")).nth(1).unwrap().split('"').next().unwrap().to_owned()
    };
    for name in ["WholeExtent", "Origin", "Spacing"] {
        assert_eq!(attribute(&index, name), attribute(&whole, name));
    }
    for array in ["vorticity", "velocity"] {
        let (expected, mut cells) = (vtk_array(&whole, array), 0);
        for line in index.lines().filter(|line| line.starts_with("<Piece")) {
            let ends: Vec<usize> =
                attribute(line, "Extent").split(' ').map(|end| end.parse().unwrap()).collect();
            let values = vtk_array(&sandbox.read(&format!("6/fields/{}", attribute(line, "Source"))), array);
            let rows = (ends[4]..=ends[5]).flat_map(|k| (ends[2]..=ends[3]).map(move |j| k * 27 + j));
            let wanted: Vec<_> = rows.flat_map(|row| &expected[row * 60..][..60]).collect();
            assert!(
                values.len() == wanted.len() && values.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-10)
            );
            cells += (ends[3] - ends[2]) * (ends[5] - ends[4]);
        }
        assert_eq!(cells, 26 * 24, "the pieces leave no gap");
    }
    let [serial, ranks] =
        ["serial", "6"].map(|folder| fs::read(sandbox.path(&format!("{folder}/replay.wakelab"))).unwrap());
    assert!(
        wakelab::internal::Recording::read(&ranks).is_ok()
            && serial.len().abs_diff(ranks.len()) < serial.len() / 100
    );
    assert!(sandbox.path("6/frames/frames_00002.png").exists());

    expect(&sandbox, 0, 2, &format!("--out 6 --overwrite {QUIET}"));
    assert_eq!(fs::read_dir(sandbox.path("6/fields/pieces")).unwrap().count(), 0);
}

#[test]
fn check_counts_the_traffic_of_a_step() {
    let (sandbox, still) =
        (sandbox_with(BOX), "--set freestream=[0,0,0] --set time.step=0.01 --set time.end=0.04");
    for ranks in [2, 6] {
        expect(&sandbox, 0, ranks, &format!("--out {ranks} {QUIET} {still}"));
        let plan = sandbox.expect(0, &format!("check case.toml --ranks {ranks} {still}"));
        let words: Vec<_> = plan.split("traffic").nth(1).unwrap().split_whitespace().collect();
        let planned = words[0].parse::<f64>().unwrap() * if words[1] == "MB" { 1e6 } else { 1e3 };
        let sent = sandbox.summary(&ranks.to_string())["sent_bytes"].as_f64().unwrap() / 4.0;
        // Rows this short leave packets of particles partly empty.
        assert!((sent / planned - 1.0).abs() < 0.2, "{sent} bytes a step, for {plan}");
    }
}

fn kill(sandbox: &Sandbox, job: Child, rank: usize) {
    assert!(
        Command::new("kill")
            .args(["-9", sandbox.read(&format!("pid{rank}")).trim()])
            .status()
            .unwrap()
            .success()
    );
    assert!(!job.wait_with_output().unwrap().status.success());
}

#[test]
fn a_killed_job_resumes_on_another_number_of_ranks() {
    let (sandbox, long) = (sandbox_with(GROUND), format!("{QUIET} --set time.end=3 --set output.every=0.1"));
    sandbox.expect(0, &format!("run case.toml --out whole {long}"));

    expect(&sandbox, 0, 2, &format!("--out a {long} --set time.end=0.2"));
    let job = launch(&sandbox, 3, "vader", &format!("--out a {long} --resume --set time.end=1000"));
    sandbox.wait_for_rows("a", 5);
    kill(&sandbox, job, 1);
    assert!(!sandbox.path("a/summary.json").exists());

    // A pipe in place of a file holds one rank in a checkpoint, of which the others write their pieces.
    let job = launch(&sandbox, 4, "vader", &format!("--out a {long} --resume --checkpoint-every 0"));
    let pieces =
        || fs::read_dir(sandbox.path("a/checkpoint")).unwrap().map(|entry| entry.unwrap().file_name());
    let edition =
        |name: std::ffi::OsString| name.to_string_lossy().split('_').next().unwrap().parse::<u32>().unwrap();
    wait_until(|| pieces().map(edition).any(|edition| edition > 6));
    wait_until(|| {
        Command::new("mkfifo").arg(sandbox.path("a/.wakelab-partial-2")).output().unwrap().status.success()
    });
    wait_until(|| pieces().count() == 7);
    kill(&sandbox, job, 2);

    let told = expect(&sandbox, 0, 2, &format!("--out a {long} --resume"));
    assert!(told.contains("resuming at time") && !told.contains("resuming at time 0\n"), "{told}");
    let (most, column) = difference(&sandbox, "whole", "a", &[]);
    assert!(most <= 1e-10, "{column} differs by {most:e}");
    assert_eq!(pieces().count(), 2);
}

#[test]
fn checkpoints_pass_between_one_process_and_many() {
    for (case, tolerance) in [(BOX, 1e-10), (SHEET, 1e-7)] {
        let (sandbox, every) = (sandbox_with(case), format!("{QUIET} --set output.every=0.1"));
        sandbox.expect(0, &format!("run case.toml --out whole {every} --set time.end=0.3"));
        sandbox.expect(0, &format!("run case.toml --out a {every} --set time.end=0.1"));
        expect(&sandbox, 0, 6, &format!("--out a {every} --resume --set time.end=0.2"));
        expect(&sandbox, 0, 4, &format!("--out a {every} --resume --set time.end=0.3"));
        let (most, column) = difference(&sandbox, "whole", "a", &OF_THE_SUM);
        assert!(most <= tolerance, "{column} differs by {most:e}");
    }
}

#[test]
fn an_error_on_one_rank_ends_all_with_one_message() {
    let sandbox = sandbox_with(BOX);
    let fails = |status: i32, arguments: &str, cause: &str| {
        let told = expect(&sandbox, status, 3, arguments);
        assert!(told.matches("error:").count() == 1 && told.contains(cause), "{told}");
    };
    fails(2, "--set vorticity.1.omega.0=sqrt(2.25-z)", "not a finite number");
    assert!(!sandbox.path("out").exists());

    expect(&sandbox, 0, 3, "--out a --set time.end=0.2");
    fs::create_dir_all(sandbox.path("a/fields/pieces/fields_00002_00002.vti/in the way")).unwrap();
    fails(1, "--out a --resume", "fields_00002_00002.vti");
    assert_eq!(sandbox.summary("a")["status"], "failed");

    let pieces = fs::read_dir(sandbox.path("a/checkpoint")).unwrap().map(|entry| entry.unwrap().path());
    for piece in pieces.filter(|path| path.to_string_lossy().ends_with("_00001.wakelab")) {
        fs::write(piece, "WAKELAB\0 and no more").unwrap();
    }
    fails(2, "--out a --resume", "the piece of rank 1");

    fs::write(sandbox.path("case.toml"), include_str!("../../crate/cases/crow.toml")).unwrap();
    fails(2, "", "filaments are not distributed");
}

#[test]
fn a_signal_to_one_rank_ends_the_set_up_of_all() {
    let sandbox = sandbox_with(&crate::command_line::signals::slow_case());
    for rank in [0, 1] {
        let mut job = launch(&sandbox, 2, "vader", "--threads 1");
        let mut lines = BufReader::new(job.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(lines.any(|line| line.starts_with("setting up, ")));
        signal(sandbox.read(&format!("pid{rank}")).trim().parse().unwrap(), "TERM");
        assert_eq!(job.wait().unwrap().code(), Some(1));
        assert!(!sandbox.path("out").exists());
    }
}
