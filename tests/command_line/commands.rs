//! The `wakelab` binary, as a user runs it.

use std::{
    fs,
    process::{Command, Stdio},
};

use base64::{Engine, engine::general_purpose::STANDARD};
use serde_json::Value;

use crate::sandbox::*;

const SHORT: &str = "run lamb-oseen --set time.end=1.2";
const LONG: &str = "run vortex-pair --set time.end=3 --set output.every=0.05 --set output.png=false --set solver.spacing=0.03";

#[test]
fn a_run_writes_its_table_summary_fields_and_frames() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("{SHORT} --threads 2 --set output.fields_every=1"));
    let table = sandbox.read("out/lamb-oseen/diagnostics.csv");
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.iter().map(|row| row[0]).collect::<Vec<_>>(), ["time", "0", "0.5", "1", "1.2"]);
    assert_eq!(
        rows[0][..7],
        ["time", "step", "elements", "energy", "enstrophy", "peak_vorticity", "circulation"]
    );

    let summary = sandbox.summary("out/lamb-oseen");
    assert_eq!(
        [&summary["status"], &summary["time"], &summary["threads"], &summary["ranks"]].map(Value::to_string),
        ["\"finished\"", "1.2", "2", "1"]
    );
    assert_eq!(summary["steps"].to_string(), rows[4][1]);

    let index = sandbox.read("out/lamb-oseen/fields.pvd");
    let listed: Vec<_> = index.split("file=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert_eq!(listed, ["fields/fields_00000.vti", "fields/fields_00002.vti", "fields/fields_00003.vti"]);
    let image = sandbox.read("out/lamb-oseen/fields/fields_00003.vti");
    let peak = vtk_array(&image, "vorticity").into_iter().fold(0.0, f64::max);
    crate::common::assert_near(peak, rows[4][5].parse().unwrap(), 1e-12);

    let frame = fs::read(sandbox.path("out/lamb-oseen/frames/frames_00003.png")).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(frame)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    let middle_row = &pixels[360 * 1024..][100..880];
    assert!(
        middle_row.iter().filter(|entry| (200..253).contains(*entry)).count() > 50,
        "a red core crosses the picture"
    );
}

#[test]
fn a_particle_run_writes_its_particles() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("{SHORT} --out a --set solver.method=particles --set solver.spacing=0.1"));
    assert!(sandbox.read("a/particles.pvd").contains("particles/particles_00003.vtp"));
    let (table, cloud) = (sandbox.read("a/diagnostics.csv"), sandbox.read("a/particles/particles_00003.vtp"));
    let elements = table.lines().last().unwrap().split(',').nth(2).unwrap();
    assert!(cloud.contains(&format!("NumberOfPoints=\"{elements}\"")) && cloud.contains("Name=\"strength\""));
}

#[test]
fn a_3d_run_writes_vector_fields_and_surfaces() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "run taylor-green --out a --set parameters.nodes=24 --set time.end=0.2");
    let image = sandbox.read("a/fields/fields_00002.vti");
    assert!(image.contains("WholeExtent=\"0 23 0 23 0 23\""));
    for name in ["vorticity", "velocity"] {
        let array = image.split(&format!("Name=\"{name}\"")).nth(1).unwrap();
        let bytes = STANDARD.decode(array.split(['>', '<']).nth(1).unwrap()).unwrap();
        assert_eq!(bytes.len(), 8 + 4 * 3 * 24 * 24 * 24);
    }
    assert!(sandbox.path("a/frames/frames_00002.png").exists());
    assert!(sandbox.expect(2, "check chatelain-noise --set parameters.nodes=65536").contains("of memory"));
}

#[test]
fn results_are_replaced_only_when_asked_and_other_files_never() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("{SHORT} --out a"));
    fs::write(sandbox.path("a/fields/notes.txt"), "mine").unwrap();
    let before = sandbox.contents("a");
    assert!(sandbox.expect(2, &format!("{SHORT} --out a")).contains("already holds results"));
    assert!(
        sandbox.expect(2, &format!("{SHORT} --out a --overwrite --set viscosity=-1")).contains("viscosity")
    );
    assert!(sandbox.expect(2, "run merger --out a --resume").contains("another case"));
    sandbox.expect(0, &format!("{SHORT} --out a --resume"));
    assert!(before == sandbox.contents("a"));

    sandbox.expect(0, "run lamb-oseen --set time.end=0.1 --out a --overwrite");
    assert!(!sandbox.path("a/fields/fields_00002.vti").exists());
    assert_eq!(sandbox.read("a/fields/notes.txt"), "mine");
}

#[test]
#[cfg(unix)]
fn signals_and_kills_resume_to_the_uninterrupted_result() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("{LONG} --out whole"));
    // A checkpoint at every step puts most kills in the middle of a write.
    let attempts = [
        ("KILL", 0, 60),
        ("INT", 3, 60),
        ("KILL", 9, 60),
        ("TERM", 14, 60),
        ("KILL", 19, 0),
        ("KILL", 24, 0),
        ("KILL", 29, 0),
    ];
    for (signal, rows, interval) in attempts {
        let mut child = sandbox.spawn(&format!("{LONG} --out parts --resume --checkpoint-every {interval}"));
        if rows > 0 {
            sandbox.wait_for_rows("parts", rows);
        }
        crate::sandbox::signal(child.id(), signal);
        if signal == "KILL" {
            assert_eq!(child.wait().unwrap().code(), None);
        } else {
            assert!(finished(child, 1).contains("--resume"));
            assert_eq!(sandbox.summary("parts")["status"], "interrupted");
        }
    }
    assert!(
        sandbox
            .expect(0, &format!("{LONG} --out parts --resume --threads 1"))
            .contains("resuming at time 1.")
    );
    assert!(sandbox.contents("whole") == sandbox.contents("parts"));
}

#[test]
fn two_runs_cannot_share_a_folder() {
    let sandbox = Sandbox::new();
    let mut first = sandbox.spawn("run merger --set time.end=1e4 --out a --threads 1");
    sandbox.wait_for_rows("a", 1);
    let second = sandbox.spawn("run merger --out a --overwrite").wait_with_output().unwrap();
    first.kill().unwrap();
    first.wait().unwrap();
    assert!(
        String::from_utf8_lossy(&second.stderr).contains("another run") && second.status.code() == Some(2)
    );
}

/// A limit on the size of a file stands for a full disk. The diagnostics pass it long before the checkpoint would.
#[test]
#[cfg(unix)]
fn a_full_disk_fails_the_run_but_loses_no_step() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("case.toml"), include_str!("../fixtures/vic.toml")).unwrap();
    let run = "run case.toml --set output={every=0.002,vtk=false,png=false} --out";
    let limited = |blocks: u32, arguments: &str| {
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            &format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$@\" > printed"),
            "sh",
            env!("CARGO_BIN_EXE_wakelab"),
        ]);
        finished(
            shell
                .args(arguments.split(' '))
                .current_dir(sandbox.0.path())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap(),
            1,
        )
    };
    let message = limited(100, &format!("{run} parts"));
    assert!(
        message.contains("cannot write parts/diagnostics.csv") && message.contains("--resume"),
        "{message}"
    );
    let reached = sandbox.summary("parts")["time"].as_f64().unwrap();
    assert!(reached > 0.1 && sandbox.read("parts/diagnostics.csv").ends_with('\n'));
    assert!(
        sandbox.expect(0, &format!("{run} parts --resume")).contains(&format!("resuming at time {reached}"))
    );
    sandbox.expect(0, &format!("{run} whole"));
    assert!(sandbox.contents("whole") == sandbox.contents("parts"));

    assert!(limited(1, "cases").contains("cannot write the output"));
}

#[test]
fn a_blow_up_fails_and_resumes_with_a_shorter_step() {
    let sandbox = Sandbox::new();
    let run = "run lamb-oseen --out a --set viscosity=0.01 --set time.end=3 --set output.png=false";
    assert!(sandbox.expect(1, &format!("{run} --set time.step=0.05")).contains("Leave time.step out"));
    assert_eq!(sandbox.summary("a")["status"], "failed");
    assert!(sandbox.path("a/last_good.vti").exists() && !sandbox.read("a/diagnostics.csv").contains("NaN"));
    sandbox.expect(0, &format!("{run} --resume"));
    assert_eq!(sandbox.summary("a")["status"], "finished");
}

#[test]
fn bad_input_exits_with_2_and_writes_nothing() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("file"), "").unwrap();
    for (arguments, expected) in [
        ("run mergr", "did you mean `merger`?"),
        ("run gone.toml", "cannot read gone.toml"),
        ("run merger --set viscosty=1", "did you mean `viscosity`?"),
        ("run merger --set viscosity", "PATH=VALUE"),
        ("run merger --set solver.spacing=1e-6", "of memory"),
        ("check merger --set solver.spacing=1e-6", "of memory"),
        ("run merger --threads 0", "--threads"),
        ("run merger --out file/below", "cannot write to"),
        ("cases mergr", "did you mean"),
        ("stability helix", "must be `vortex`"),
        ("stability crow-ground", "neither steady nor"),
        ("stability crow --wavelength 0", "must be from"),
    ] {
        assert!(sandbox.expect(2, arguments).contains(expected), "{arguments}");
    }
    assert!(!sandbox.path("out").exists());
}

#[test]
fn a_printed_preset_is_a_case_and_a_survey_is_found_beside_its_case() {
    let sandbox = Sandbox::new();
    assert!(sandbox.expect(0, "cases").contains("wing-rollup "));
    fs::write(sandbox.path("wing.toml"), sandbox.expect(0, "cases wing-rollup")).unwrap();
    assert_eq!(
        sandbox.expect(0, "check wing.toml").lines().next(),
        sandbox.expect(0, "check wing-rollup").lines().next()
    );

    fs::create_dir_all(sandbox.path("lab/data")).unwrap();
    let rows = (0..25).map(|n| format!("{},{},{},{}\n", n % 5, n / 5, -(n / 5), n % 5));
    fs::write(sandbox.path("lab/data/spin.csv"), rows.collect::<String>()).unwrap();
    fs::write(
        sandbox.path("lab/case.toml"),
        "time.end = 1\nvorticity = [{ kind = 'measured', path = 'data/spin.csv' }]",
    )
    .unwrap();
    for case in ["lab/case.toml", "lab/data/spin.csv"] {
        assert!(sandbox.expect(0, &format!("check {case}")).contains("circulation 32 "));
    }
}

#[test]
fn stability_prints_the_mode_and_a_collision_stops_the_run() {
    let sandbox = Sandbox::new();
    let mode: Value = serde_json::from_str(&sandbox.expect(0, "stability swim-1 --json")).unwrap();
    crate::common::assert_near(mode["wavelength"].as_f64().unwrap(), 4.833, 1e-3);
    crate::common::assert_near(mode["growth_rate"].as_f64().unwrap(), 1.9925, 1e-3);
    assert!(sandbox.expect(0, "stability bending-wave").contains("No bending mode grows"));
    assert!(
        sandbox.expect(0, "stability crow --spectrum").starts_with("wavelength,symmetry,growth_rate,angle0")
    );

    sandbox.expect(0, "run swim-1 --out a --set solver.nodes=64 --set output.every=0.5");
    let (summary, table) = (sandbox.summary("a"), sandbox.read("a/diagnostics.csv"));
    assert_eq!(summary["status"], "stopped");
    assert!(table.lines().last().unwrap().starts_with(&format!("{},", summary["time"])));
    assert_eq!(sandbox.read("a/filaments.pvd").matches("<DataSet").count(), table.lines().count() - 1);
    assert!(
        sandbox
            .read("a/filaments/filaments_00001.vtp")
            .contains("NumberOfPoints=\"130\" NumberOfLines=\"2\"")
    );
}

#[test]
fn a_moving_body_leaves_its_stresses_and_its_averages_and_a_sweep_gives_their_table() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("case.toml"), include_str!("../fixtures/moving.toml")).unwrap();
    sandbox.expect(0, "run case.toml --out a");
    let table = sandbox.read("a/surface.csv");
    assert!(
        table.starts_with(
            "body,x,y,z,normal_x,normal_y,normal_z,area,pressure,pressure_coefficient,friction_x,"
        )
    );
    assert!(table.contains("\nbodies.1,") && sandbox.read("a/surfaces.pvd").matches("<DataSet").count() == 4);
    assert!(sandbox.read("a/surfaces/surfaces_00004.vtp").contains(r#"Name="friction""#));
    let mean = sandbox.summary("a")["averages"]["drag_coefficient_mean"].as_f64().unwrap();

    sandbox.expect(0, "sweep case.toml --out b --vary bodies.1.angle=0,-10");
    let table = sandbox.read("b/sweep.csv");
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split(',').collect()).collect();
    let column = rows[0].iter().position(|&name| name == "drag_coefficient_mean").unwrap();
    assert!(rows[1][column].parse() == Ok(mean) && rows[2][column] != rows[1][column]);
}

#[test]
fn a_channel_leaves_its_walls_profiles_and_mean() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("case.toml"), include_str!("../fixtures/channel.toml")).unwrap();
    assert!(sandbox.expect(0, "check case.toml").contains("17 x 11 nodes, bounded x bounded"));
    sandbox.expect(0, "run case.toml --out a --set output.fields_every=1");
    assert!(sandbox.read("a/wall_shear.csv").starts_with("wall,x,y,shear_x,shear_y\ndomain.y.low,0.1,0,"));
    assert!(sandbox.read("a/separations.csv").contains("\nbodies.0,separation,"));
    assert_eq!(sandbox.read("a/profiles.csv").lines().count(), 12);
    assert!(
        sandbox.read("a/mean.vti").contains("stream_function")
            && sandbox.path("a/mean.png").exists()
            && sandbox.path("a/bodies.vtp").exists()
    );
    sandbox.expect(0, &format!("{SHORT} --out a --overwrite --set output.png=false"));
    assert!(!sandbox.path("a/wall_shear.csv").exists() && !sandbox.path("a/mean.png").exists());
}

#[test]
fn a_survey_is_fitted_and_its_case_runs() {
    let sandbox = Sandbox::new();
    let vortices = vec![[2.0, 0.0, -1.0, 0.3], [-2.0, 0.0, 1.05, 0.3]];
    let text = crate::surveys::Survey { vortices, ..crate::surveys::Survey::random(0, 1) }.text();
    fs::write(sandbox.path("wake.txt"), &text).unwrap();
    let fit: Value =
        serde_json::from_str(&sandbox.expect(0, "fit wake.txt --json --axes -x,y --length-scale 10"))
            .unwrap();
    assert_eq!(
        (&fit["points"], &fit["valid"]),
        (&9801.into(), &(9801 - text.matches("nan\n").count()).into())
    );
    for (value, expected) in [("position/0", 20.0), ("circulation", -10.5), ("core_radius", 3.0)] {
        crate::common::assert_near(
            fit.pointer(&format!("/vortices/0/{value}")).unwrap().as_f64().unwrap(),
            expected,
            0.03,
        );
    }
    assert!(sandbox.expect(0, "fit wake.txt --profiles").starts_with("vortex,radius,count,swirl"));
    assert!(sandbox.expect(2, "fit wake.txt --si").contains("give the option --length-scale"));

    sandbox.expect(0, "fit wake.txt --case wake.toml");
    assert!(sandbox.expect(2, "fit wake.txt --case wake.toml").contains("add --overwrite"));
    assert!(sandbox.expect(2, "fit wake.txt --case wake.txt --overwrite").contains("the survey itself"));
    assert_eq!(sandbox.read("wake.txt"), text);
    assert!(sandbox.expect(2, "check wake.toml --flip-y").contains("is for a survey"));
    assert!(sandbox.expect(0, "check wake.txt --flip-y --length-scale 2").contains("-y up"));
    sandbox.expect(
        0,
        "run wake.toml --set time.end=5 --set output.every=5 --set hazard={follower_span=1,follower_speed=9,radii=[0.4,1.2]}",
    );
    assert!(sandbox.read("out/wake/hazard/hazard_00001.csv").starts_with("x,y,z,rolling_moment\n"));
    assert!(sandbox.path("out/wake/hazard/hazard_00001.png").exists());
}

/// The cells of a column of a sweep's table.
fn swept(table: &str, column: &str) -> Vec<String> {
    let index = table.lines().next().unwrap().split(',').position(|name| name == column).unwrap();
    table.lines().skip(1).map(|line| line.split(',').nth(index).unwrap().to_owned()).collect()
}

/// Margerit 2002 tables VI and VIII, for configurations 1 and 2.
#[test]
fn a_sweep_redoes_the_swim_study() {
    let sandbox = Sandbox::new();
    sandbox
        .expect(0, "sweep swim-study --set sweep.rows=[[1,4.15,0.527,0.046,128],[2,4.23,0.516,0.0436,128]]");
    let table = sandbox.read("out/swim-study/sweep.csv");
    assert_eq!(swept(&table, "parameters.configuration"), ["1", "2"]);
    // The collision times are recomputed: see docs/validation.md.
    let published = [
        ("wavelength", [4.8336, 4.7653]),
        ("angle", [47.61, 47.5]),
        ("growth_rate", [1.992, 2.124]),
        ("collision_time", [1.521, 1.419]),
    ];
    for (column, values) in published {
        swept(&table, column)
            .iter()
            .zip(values)
            .for_each(|(cell, value)| crate::common::assert_near(cell.parse().unwrap(), value, 0.003));
    }
}

#[test]
fn a_sweep_resumes_grows_and_survives_a_failure() {
    let sandbox = Sandbox::new();
    let sweep = |rest: &str| {
        format!(
            "{} --vary title==a,b --vary {rest}",
            LONG.replace("run", "sweep").replace("end=3", "end=0.6")
        )
    };
    assert!(
        sandbox.expect(2, &sweep("viscosity=0.001,-1")).contains("with title==a viscosity=-1")
            && !sandbox.path("out").exists()
    );
    sandbox.expect(0, &sweep("viscosity=0.001:0.002:2 --out whole"));
    let whole = sandbox.read("whole/sweep.csv");
    assert_eq!(
        [swept(&whole, "title"), swept(&whole, "viscosity")],
        [["'=a", "'=a", "b", "b"], ["0.001", "0.002", "0.001", "0.002"]]
    );

    let mut child = sandbox.spawn(&sweep("viscosity=0.001,0.002 --out cut --checkpoint-every 0"));
    sandbox.wait_for_rows("cut/run_0001", 3);
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(sandbox.expect(2, &sweep("viscosity=0.001,0.002 --out cut")).contains("add --resume"));
    assert!(!sandbox.expect(0, &sweep("viscosity=0.001,0.002 --out cut --resume")).contains("run 1 of"));
    assert_eq!(sandbox.read("cut/sweep.csv"), whole);
    assert!(
        sandbox.expect(2, &sweep("time.step=0.1 --out cut --resume")).contains("only the values may change")
    );

    let printed = sandbox.expect(1, &sweep("viscosity=0.001,1e30 --out cut --resume"));
    assert!(printed.contains("2 of 4 runs failed"), "{printed}");
    assert_eq!(swept(&sandbox.read("cut/sweep.csv"), "status"), ["finished", "failed", "finished", "failed"]);
}

#[test]
fn a_sweep_of_format_1_resumes() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("old")).unwrap();
    fs::write(sandbox.path("old/sweep.json"), include_str!("../fixtures/sweep-1.json")).unwrap();
    fs::write(sandbox.path("vic.toml"), include_str!("../fixtures/vic.toml")).unwrap();
    let printed = sandbox.expect(0, "sweep vic.toml --vary viscosity=0.01,0.02,0.03 --out old --resume");
    assert!(printed.contains("run 3 of 3") && !printed.contains("run 2 of 3"), "{printed}");
    let energies: Vec<f64> =
        swept(&sandbox.read("old/sweep.csv"), "energy").iter().map(|cell| cell.parse().unwrap()).collect();
    assert!(energies.len() == 3 && energies.is_sorted_by(|a, b| a > b), "{energies:?}");
}

#[test]
fn a_sweep_keeps_text_as_text_and_names_each_column_once() {
    let sandbox = Sandbox::new();
    let case = r#"time.end = 0.01
        vorticity = [{ kind = "vortex", position = [0, 0], circulation = 1, core.radius = 1 }]
        sweep.paths = ["title", "viscosity"]
        sweep.rows = [['say "a", b', 0], ["two\nlines\\", 0], [" =1+1", 0]]
        sweep.report = [
          { name = "status", formula = "1" }, { name = "result.status", formula = "2" }, { name = "viscosity", formula = "3" },
          { name = "run", formula = "4" }, { name = "notes", formula = "-5" }, { name = "@a,b", formula = "6" },
        ]"#;
    fs::write(sandbox.path("case.toml"), case).unwrap();
    sandbox.expect(0, r#"sweep case.toml --out a --vary description=it's,'a,[b',"c\",'d""#);
    let mut table = csv::Reader::from_path(sandbox.path("a/sweep.csv")).unwrap();
    let header = table.headers().unwrap().clone();
    assert_eq!(header.iter().collect::<std::collections::BTreeSet<_>>().len(), header.len(), "{header:?}");
    let rows: Vec<_> = table.records().map(Result::unwrap).collect();
    let cell = |row: usize, column| &rows[row][header.iter().position(|name| name == column).unwrap()];
    assert_eq!([0, 3, 6].map(|row| cell(row, "title")), ["say \"a\", b", "two\nlines\\", "' =1+1"]);
    assert_eq!([0, 1, 2].map(|row| cell(row, "description")), ["it's", "a,[b", "c\",'d"]);
    let columns = [
        "status",
        "result.result.status",
        "result.status",
        "result.viscosity",
        "result.run",
        "result.notes",
        "'@a,b",
    ];
    assert_eq!(columns.map(|column| cell(0, column)), ["finished", "1", "2", "3", "4", "-5", "6"]);
}

#[test]
fn each_vtk_point_is_a_cell_of_its_own() {
    for count in [0, 3] {
        let tracers = format!("tracers=[{{ kind = 'disc', center = [0, 0], radius = 1, count = {count} }}]");
        let mut bytes = Vec::new();
        crate::common::start(&crate::common::preset("lamb-oseen", &[&tracers]))
            .write_tracers_vtk(&mut bytes)
            .unwrap();
        let file = String::from_utf8(bytes).unwrap();
        assert!(file.contains(&format!("NumberOfPoints=\"{count}\" NumberOfVerts=\"{count}\"")), "{file}");
        let integers = |name| vtk_array(&file, name).into_iter().map(f64::to_bits);
        assert!(integers("connectivity").eq(0..count) && integers("offsets").eq(1..=count));
    }
}
