//! Surveys as each program saves them. All hold one vortex, of circulation 0.2 m²/s and radius 0.01 m.

use wakelab::{Case, Fit, Simulation};

use crate::{common::*, surveys::velocity};

const VORTEX: [f64; 4] = [0.003, -0.002, 0.2, 0.01];

/// A header, and a line for the number, position and velocity of each of 17 by 17 vectors.
fn export(header: &str, line: impl Fn(usize, [f64; 4]) -> String) -> String {
    let row = |n: usize| {
        let [x, y] = [n % 17, n / 17].map(|k| (4.0 * k as f64 - 32.0) / 1e3);
        let [u, v] = velocity(&[VORTEX], [x, y]).map(|speed| (speed * 1e6).round() / 1e6);
        line(n, [x, y, u, v]) + "\n"
    };
    format!("{header}\n{}", (0..289).map(row).collect::<String>())
}

/// The same table, with positions in units of 1/`scale` metres.
fn plain(header: &str, separator: &str, scale: f64) -> String {
    export(header, |_, [x, y, u, v]| {
        [scale * x, scale * y, u, v].map(|value| value.to_string()).join(separator)
    })
}

/// Fits a survey, with options in TOML.
fn fit(bytes: impl AsRef<[u8]>, options: &str) -> Result<Fit, String> {
    Fit::new("survey", bytes.as_ref(), &toml::from_str(options).unwrap()).map_err(|error| error.to_string())
}

/// Checks the one vortex against [`VORTEX`] times `scales`. The fit's averaging widens a core by up to 0.1%.
#[track_caller]
fn assert_scaled(fit: &Fit, scales: [f64; 4]) {
    let [vortex] = &fit.vortices[..] else { panic!("not one vortex: {fit:?}") };
    let found = [vortex.position[0], vortex.position[1], vortex.circulation, vortex.core_radius];
    (0..4).for_each(|n| assert_near(found[n], scales[n] * VORTEX[n], 0.002));
    assert_eq!((vortex.total_circulation, vortex.is_radius_a_bound), (vortex.circulation, false));
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>, options: &str) -> Fit {
    let fit = fit(bytes, options).unwrap();
    assert_scaled(&fit, [1.0; 4]);
    fit
}

const DANTEC: &str = "x\ty\tx (pix)[pix]\ty (pix)[pix]\tx (mm)[mm]\ty (mm)[mm]\tU pix[pix]\tV pix[pix]\tU[m/s]\tV[m/s]\t\
                      Length[m/s]\tStatus";

/// Every tenth vector is rejected.
fn dantec(header: &str) -> String {
    export(header, |n, [x, y, u, v]| {
        let (i, j, [u, status]) = (n % 17, n / 17, if n % 10 == 9 { [7.0, 17.0] } else { [u, 0.0] });
        let cells =
            [1e3 * x, 1e3 * y, 2.0 * u, 2.0 * v, u, v, u.hypot(v), status].map(|value| value.to_string());
        format!("{i}\t{j}\t{}\t{}\t{}", 16 * i + 15, 16 * j + 15, cells.join("\t"))
    })
}

#[test]
fn dantec_is_read_by_its_physical_columns() {
    let table = dantec(&format!(
        ">>*HEADER*<<\nFileID:DSExport.TAB\nGridSize:{{Width=17, Height=17}}\n>>*DATA*<<\n{DANTEC}"
    ));
    let tecplot = dantec(&format!("VARIABLES=\"{}\"\nZONE I=17 J=17 F=POINT", DANTEC.replace('\t', "\" \"")));
    for text in
        [table.clone(), table.replace('\t', ";").replace('.', ","), tecplot + "DATASETAUXDATA Origin=\"a\"\n"]
    {
        for options in ["", "si = true", "columns = 'x=x (mm)[mm], y=Y (mm), u=U[m/s], v=10'"] {
            let fit = read(&text, options);
            assert_eq!((fit.format.as_str(), fit.valid), ("Dantec", 261));
        }
    }
    let pixels = fit(&table, "columns = 'x=x (pix)[pix],y=y (pix)[pix],u=U pix[pix],v=V pix[pix]'").unwrap();
    assert_near(pixels.vortices[0].circulation, 1600.0, 0.002);
    let cut_off: String = table.split_inclusive('\n').take(5 + 16 * 17).collect();
    assert!(fit(cut_off, "").unwrap_err().contains("272 of the 289 vectors"));
}

#[test]
fn pivlab_is_read_with_any_separator_and_header() {
    let names = "x [m] y [m] u [m/s] v [m/s]";
    let typed = |header: &str, separator: &str, more: &str| {
        let row = |n, [x, y, u, v]: [f64; 4]| match n {
            0..9 => format!("{x} {y} NaN NaN 0{more}"),
            _ => format!("{x} {y} {u} {v} 1{more}"),
        };
        export(header, |n, values| row(n, values).replace(' ', separator))
    };
    let derived = "vorticity [1/s] shear rate (magnitude of the rate-of-strain tensor) [1/s]";
    let tecplot = format!(
        "# PIVlab\n# {names} isNaN?\nVARIABLES = \"x\", \"y\", \"u\", \"v\", \"isNaN\"\nZONE I=17, J=17, F=POINT"
    );
    let tecplot =
        export(
            &tecplot,
            |n, [x, y, u, v]| if n < 9 { format!("{x} {y} 0 0 1") } else { format!("{x} {y} {u} {v} 0") },
        );
    for (text, unit) in [
        (typed(&format!("PIVlab\nFRAME: 1\n{names} Vector type [-]"), " ", ""), Some("m")),
        (typed(&format!("{names} Vector type [-] {derived}"), " ", " 0.5 0.25"), Some("m")),
        (typed("PIVlab\nFRAME: 1", ",", " 0.5"), None),
        (typed("", "\t", ""), None),
        (tecplot, Some("m")),
    ] {
        let fit = read(&text, "");
        assert_eq!((fit.valid, fit.length_unit.as_deref()), (280, unit), "{text:.200}");
    }
}

#[test]
fn the_senses_of_y_v_and_a_flag_are_asked_for() {
    let header = "PIVlab\nFRAME: 1, conversion factor xy (px -> m): 0.001\nx [m],y [m],u [m/s],v [m/s]";
    let image = export(header, |_, [x, y, u, v]| format!("{x},{},{u},{}", -y, -v));
    assert!(fit(&image, "").unwrap_err().contains("which way does y point?"));
    read(&image, "flip_y = true");
    assert_scaled(&fit(&image, "axes = 'x,y'").unwrap(), [1.0, -1.0, -1.0, 1.0]);

    let reversed = export("x y u v", |_, [x, y, u, v]| format!("{x} {y} {u} {}", -v));
    let question = fit(&reversed, "").unwrap_err();
    assert!(question.contains("v seems to run against y") && question.contains("option `negate_v`"));
    assert!(Simulation::new(&Case::parse("survey", reversed.as_bytes()).unwrap()).is_err());
    read(&reversed, "negate_v = true");
    assert_eq!(fit(&reversed, "negate_v = false").unwrap().vortices, []);

    let flagged = export(
        "",
        |n, [x, y, u, v]| if n < 9 { format!("{x} {y} 0 0 0") } else { format!("{x} {y} {u} {v} 1") },
    );
    assert!(fit(&flagged, "").unwrap_err().contains("`valid=5`"));
    assert_eq!(read(&flagged, "columns = 'valid=5'").valid, 280);
}

#[test]
fn solvers_and_statistics_programs_are_read_as_they_save() {
    type Line = fn(usize, [f64; 4]) -> String;
    let in_space: Line = |_, [x, y, u, v]| format!("{x} {y} 0.1 {u} {v} 0");
    let numbered: Line = |n, [x, y, u, v]| format!("{} {x} {y} {u} {v}", n + 1);
    let exports: [(&str, Line); 13] = [
        ("# Ub  FACE_DATA 289\n#  x  y  z  Ub_x  Ub_y  Ub_z", in_space),
        ("x y z UMean_0 UMean_1 UMean_2", in_space),
        (r#""Points.0" "Points.1" "Points.2" "U.0" "U.1" "U.2""#, in_space),
        (
            r#""Velocity[i] (m/s)","Velocity[j] (m/s)","Velocity[k] (m/s)","X (m)","Y (m)","Z (m)""#,
            |_, [y, z, v, w]| format!("20,{v},{w},0.5,{y},{z}"),
        ),
        (r#""PointID","x","y","Density","Momentum_x","Momentum_y","Energy""#, |n, [x, y, u, v]| {
            let density = 1.2 + x;
            let notes = if n == 288 { "\nEXT_ITER= 12\nAOA= 0" } else { "" };
            format!("{n}, {x}, {y}, {density}, {}, {}, 9{notes}", density * u, density * v)
        }),
        (
            r#""Block Name","Cell Type","U:0","U:1","U:2","vtkValidPointMask","Points:0","Points:1","Points:2""#,
            |n, [x, y, u, v]| {
                format!("inner,Quad,{},{v},0,{},{x},{y},0", if n == 40 { 0.0 } else { u }, u8::from(n != 40))
            },
        ),
        (r#""x" "y" "u" "v""#, |n, [x, y, u, v]| format!("\"{}\" {x} {y} {u} {v}", 2 * n + 1)),
        (r#""";"x..mm.";"y..mm.";"u..m.s.";"v..m.s.";"valid""#, |n, [x, y, u, v]| {
            format!("\"{n}\";{};{};{u};{v};{}", 1e3 * x, 1e3 * y, if n == 3 { "FALSE" } else { "TRUE" })
                .replace('.', ",")
        }),
        ("x y u v", numbered),
        ("nodenumber x-coordinate y-coordinate x-velocity y-velocity", numbered),
        ("x y u' v' U V", |_, [x, y, u, v]| format!("{x} {y} 0.1 0.11 {u} {v}")),
        ("x y V Vx Vy", |_, [x, y, u, v]| format!("{x} {y} {} {u} {v}", u.hypot(v))),
        ("x y |V| u v w'", |_, [x, y, u, v]| format!("{x} {y} {} {u} {v} 1", u.hypot(v))),
    ];
    for (header, line) in exports {
        let fit = fit(export(header, line), "").unwrap_or_else(|error| panic!("{header}: {error}"));
        println!("{header}");
        assert_scaled(&fit, [1.0; 4]);
        assert_eq!(fit.outliers, 0);
    }
    read(export(exports[3].0, exports[3].1), "columns = 'u=Velocity[i],v=Velocity[j],w=Velocity[k]'");

    let header = r#"VARIABLES= "X pix", "Y pix", "U pix/dt", "V pix/dt", "CHC", ZONE I=17, J=17"#;
    let pixels =
        fit(export(header, |_, [x, y, u, v]| format!("{} {} {u} {v} 4.5", 4e3 * x, 4e3 * y)), "").unwrap();
    assert_scaled(&pixels, [4e3; 4]);
}

#[test]
fn a_table_with_two_sets_of_velocities_asks_which_to_use() {
    for (header, answer) in [("x y u v U V", "u=U,v=V"), ("x y Ua_x Ua_y Ub_x Ub_y", "u=Ub_x,v=Ub_y")] {
        let text = export(header, |_, [x, y, u, v]| format!("{x} {y} 0.1 0.2 {u} {v}"));
        assert!(fit(&text, "").unwrap_err().contains(&format!("`{answer}`")));
        read(&text, &format!("columns = '{answer}'"));
    }
}

#[test]
fn numbers_that_stand_for_no_value_are_masked() {
    for filler in ["-9999 -9999", "-9999 0", "999.999 999.999", "-1e6 -1e6", "9.99e+009 9.99e+009"] {
        let row = |n, [x, y, u, v]: [f64; 4]| {
            if n % 17 > 10 && n / 17 > 9 { format!("{x} {y} {filler}") } else { format!("{x} {y} {u} {v}") }
        };
        let fit = read(export("x y u v", row), "");
        assert_eq!((fit.valid, fit.outliers), (247, 0));
        assert!(fit.notes[0].starts_with("42 vectors"), "{:?}", fit.notes);
    }
}

#[test]
fn stated_units_are_honoured() {
    for (header, scale) in [
        ("x [mm],y [mm],u [m/s],v [m/s]", 1e3),
        ("x [µm],y [μm],u [m s⁻¹],v [m·s-1]", 1e6),
        ("X (in),Y (in),U (m s^-1),V (m/sec)", 1.0 / 0.0254),
        ("x/cm,y/cm,u/(m/s),v/(m/s)", 1e2),
        ("x_mm,y_mm,u_m_s,v_mps", 1e3),
        ("x in mm,y in mm,u in m/s,v in m/s", 1e3),
        ("x,y,u,v\nmm,mm,m/s,m/s", 1e3),
    ] {
        println!("{header}");
        let fit = read(plain(header, ",", scale), "");
        assert_eq!([fit.length_unit, fit.velocity_unit].map(Option::unwrap), ["m", "m/s"]);
    }
    read(plain("x mm y mm u m/s v m/s", " ", 1e3), "");
    let micrometres = plain("x [µm],y [µm],u [m/s],v [m/s]", ",", 1e6);
    read(micrometres.chars().map(|c| c as u8).collect::<Vec<_>>(), "");
    let uneven =
        export("x [mm] y [m] u [km/h] v [m/s]", |_, [x, y, u, v]| format!("{} {y} {} {v}", 1e3 * x, 3.6 * u));
    read(uneven, "");

    for (header, options) in
        [("x [mm] y [mm] u [mm/s] v [mm/s]", ""), ("x [mm] y [mm] u [m/s] v [m/s]", "keep_units = true")]
    {
        assert_scaled(&fit(plain(header, " ", 1e3), options).unwrap(), [1e3; 4]);
    }
    for (unit, refusal) in
        [("furlong", "cannot read `furlong` as a unit of length"), ("px", "option `length_scale`")]
    {
        let text = plain(&format!("x [{unit}],y [{unit}],u [m/s],v [m/s]"), ",", 1e3);
        assert!(fit(&text, "").unwrap_err().contains(refusal));
        read(&text, "length_scale = 0.001");
    }
}

#[test]
fn a_binary_file_is_named_as_such() {
    for (start, name) in [
        (&b"\x89HDF\r\n\x1a\n"[..], "HDF5"),
        (b"CDF\x01", "NetCDF"),
        (b"MATLAB 5.0", "MATLAB"),
        (b"\0\0", "DaVis"),
    ] {
        let bytes: Vec<u8> = start.iter().copied().chain(0..=255).collect();
        for message in
            [fit(&bytes, "").unwrap_err(), Case::parse("survey.vc7", &bytes).unwrap_err().to_string()]
        {
            assert!(message.contains("binary file") && message.contains(name), "{message}");
        }
    }
}

#[test]
fn a_case_of_format_1_keeps_the_numbers_as_they_stand() {
    let header = "PIVlab, conversion factor xy (px -> mm): 1\nx [mm],y [mm],u [m/s],v [m/s]";
    let stored = include_str!("../fixtures/survey.toml");
    let current = include_str!("../fixtures/survey-2.toml");
    for (text, circulation) in [(stored, 200.0), (&stored.replace("format = 1\n", ""), 200.0), (current, 0.2)]
    {
        let mut case = Case::parse("survey.toml", text.as_bytes()).unwrap();
        case.attach("survey.csv", plain(header, ",", 1e3).as_bytes());
        // The trapezoidal rule round the border misses about 0.1%.
        assert_near(now(&start(&case), "circulation"), circulation, 0.005);
    }
    let mut in_metres = Case::parse("survey.toml", stored.as_bytes()).unwrap();
    in_metres.attach("survey.csv", plain(header, ",", 1e3).as_bytes());
    let error = Simulation::new(&with(in_metres, &["vorticity.0.si=true"])).unwrap_err().to_string();
    assert!(error.contains("solver.spacing of 0.002"), "{error}");
}

#[test]
fn the_case_round_a_survey_follows_its_options() {
    let keys = |case: &Case| {
        let table: toml::Table = case.to_toml().parse().unwrap();
        [&table["solver"]["spacing"], &table["time"]["end"], &table["viscosity"]]
            .map(|value| value.as_float().unwrap())
    };
    let open = |text: String| Case::parse("survey.txt", text.as_bytes()).unwrap();
    let expected = keys(&open(plain("x y u v", " ", 1.0)));
    let header = "x [mm] y [mm] u [mm/s] v [mm/s]";
    let mut case = open(export(header, |_, values| values.map(|value| (1e3 * value).to_string()).join(" ")));
    assert_eq!(keys(&case)[0], 1e3 * expected[0]);
    assert_eq!(keys(&with(case.clone(), &["vorticity.0.si=true"])), expected);
    assert_eq!(
        keys(&with(case.clone(), &["time.end=7.0", "vorticity.0.si=true"])),
        [expected[0], 7.0, expected[2]]
    );
    case.set_survey_options(&toml::from_str("si = true").unwrap()).unwrap();
    assert_eq!(keys(&case), expected);

    let answered =
        with(open(plain("x [px] y [px] u [m/s] v [m/s]", " ", 1e3)), &["vorticity.0.length_scale=0.001"]);
    assert_eq!(keys(&answered), expected);
    assert_near(now(&start(&answered), "circulation"), 0.2, 0.005);
    assert!(
        Case::preset("merger").unwrap().set_survey_options(&toml::from_str("si = true").unwrap()).is_err()
    );
}

#[test]
fn a_run_resumes_in_a_later_format_unless_that_reads_its_survey_otherwise() {
    let resumes = |text: &str| {
        let [stored, current] = ["1", "2"].map(|format| {
            let mut case = with(case(text), &[&format!("format={format}")]);
            if !case.missing_files().is_empty() {
                case.attach("survey.csv", plain("x y u v", " ", 1.0).as_bytes());
            }
            case
        });
        Simulation::resume(&current, &start(&stored).checkpoint(), 1 << 30).is_ok()
    };
    assert!(resumes(include_str!("../fixtures/vic.toml")));
    assert!(!resumes("time.end = 1\nvorticity = [{ kind = 'measured', path = 'survey.csv' }]"));
}

#[test]
fn other_solvers_and_sloppy_planes_are_read() {
    let comsol = "% Length unit:   mm\n% x     y     u (m/s) @ t=1     v (m/s) @ t=1";
    read(plain(comsol, "   ", 1e3), "");
    read(plain("% Length unit,mm\n% x,y,u (m/s),v (m/s)", ",", 1e3), "");
    read(
        plain("[Data]\nX [ m ], Y [ m ], Velocity u [ m s^-1 ], Velocity v [ m s^-1 ]", ", ", 1.0)
            + "[Faces]\n0, 1, 18, 17\n",
        "",
    );
    let twice = "x-coordinate y-coordinate x-coordinate y-coordinate x-velocity y-velocity";
    read(export(twice, |_, [x, y, u, v]| format!("{x} {y} {x} {y} {u} {v}")), "");
    let seam = export("x y u v", |n, [x, y, u, v]| {
        vec![format!("{x} {y} {u} {v}"); 1 + usize::from(n % 17 == 8)].join("\n")
    });
    read(seam, "");
    read(
        export("x y z u v w", |n, [y, z, v, w]| {
            format!("{} {y} {z} 9 {v} {w}", 0.5 + 1e-4 * (n as f64).sin())
        }),
        "",
    );

    let indices = export("FileID:DSExport.TAB\nx y U[m/s] V[m/s]", |n, [_, _, u, v]| {
        format!("{} {} {u} {v}", n % 17, n / 17)
    });
    assert!(fit(indices, "").unwrap_err().contains("`index`"));
    let grouped = export("x\ty\tu\tv", |n, _| format!("{},000\t{},000\t952\t-1,155", 1 + n % 17, 1 + n / 17));
    assert!(fit(grouped, "").unwrap_err().contains("thousands separators"));
}

#[test]
fn a_small_block_of_zeros_is_a_mask() {
    let row = |_, [x, y, u, v]: [f64; 4]| {
        if (x - VORTEX[0]).hypot(y - VORTEX[1]) < 0.007 {
            format!("{x} {y} 0 0")
        } else {
            format!("{x} {y} {u} {v}")
        }
    };
    let fit = read(export("x y u v", row), "");
    assert!(
        fit.valid > 275 && fit.notes[0].contains("exactly 0 and were taken as masked"),
        "{:?}",
        fit.notes
    );
}

#[test]
fn refined_and_stretched_meshes_keep_their_circulation() {
    let row = |[x, y]: [f64; 2]| {
        let [u, v] = velocity(&[VORTEX], [x, y]);
        format!("{x} {y} {u} {v}\n")
    };
    // Each box has half the spacing and half the width of the one round it.
    let nested = |levels: i32| {
        let nodes =
            (0..levels).flat_map(|level| (0..17 * 17).map(move |n| (level, [n % 17 - 8, n / 17 - 8])));
        let outside_the_next =
            nodes.filter(|(level, [i, j]): &(i32, [i32; 2])| *level == 0 || i.abs().max(j.abs()) > 4);
        outside_the_next
            .map(|(level, node)| row(node.map(|k| f64::from(k << level) / 256.0)))
            .collect::<String>()
    };
    for text in [nested(3), nested(4)] {
        read(&text, "");
        // The trapezoidal rule on 16 cells a side misses 0.2% round a square.
        assert_near(
            now(&start(&Case::parse("mesh.txt", text.as_bytes()).unwrap()), "circulation"),
            0.2,
            0.005,
        );
    }
    let stretched = (0..81 * 81).map(|n| [n % 81, n / 81].map(|k| 0.004 * (0.2 * f64::from(k - 40)).sinh()));
    let [vortex] = &fit(stretched.map(row).collect::<String>(), "").unwrap().vortices[..] else {
        panic!("not one")
    };
    assert_near(vortex.core_radius, 0.01, 0.005);
}
