use super::*;

fn rows() -> Vec<[f64; 4]> {
    (0..20).map(|n| [f64::from(n % 5) * 0.5, f64::from(n / 5) - 1.25, f64::from(n) * 0.125, -1.5]).collect()
}

fn table(header: &str, separator: &str, rows: &[[f64; 4]]) -> String {
    let lines = rows.iter().map(|row| row.map(|value| value.to_string()).join(separator) + "\n");
    header.to_owned() + &lines.collect::<String>()
}

fn read(text: &str) -> Result<Survey, SurveyError> {
    read_with(text, "")
}

/// Reads a survey with options that are given as TOML.
fn read_with(text: &str, options: &str) -> Result<Survey, SurveyError> {
    Survey::read(text.as_bytes(), &toml::from_str(options).unwrap())
}

fn clean() -> Survey {
    read(&table("x y u v\n", " ", &rows())).unwrap()
}

/// A header, and a line for each of [`rows`].
fn exported(header: &str, line: impl Fn(usize, [f64; 4]) -> String) -> String {
    header.to_owned()
        + &rows().into_iter().enumerate().map(|(n, row)| line(n, row) + "\n").collect::<String>()
}

fn block() -> String {
    let columns = (0..3)
        .flat_map(|column| rows().into_iter().map(move |row| row[column].to_string()))
        .collect::<Vec<_>>();
    let lines: String = columns.chunks(7).map(|cells| cells.join("  ") + "\n").collect();
    format!(
        "# note\nvariables=x/c,y/c\n\"u/U\"\n\"v/U\"\nzone, t=\"a\"\n I=5, J=4\n DATAPACKING=BLOCK\n{lines}20*-1.5\n"
    )
}

const INSIGHT: &str = "TITLE=\"C:\\a\\\" VARIABLES=\"X mm\", \"Y mm\", \"U m/s\", \"V m/s\", \"CHC\", \
                       DATASETAUXDATA LengthUnit=\"mm\" ZONE I=5, J=4, F=POINT\n";

fn insight() -> String {
    exported(INSIGHT, |n, [x, y, u, v]| format!("{x}, {y}, {u}, {v}, {}", if n == 7 { -3 } else { 1 }))
}

#[test]
fn each_program_is_recognised_with_its_own_mask() {
    let is = |n: usize, bad: i32, good: i32| if n == 7 { bad } else { good };
    let pivview = "# PIVview\n# var 1: 'x' - X in [mm]\n# var 4: 'u' - in [m/s]\n\
                   VARIABLES = \"x\", \"y\", \"z\", \"u\", \"v\", \"w\", \"flag\"\nZONE I=5, J=4, K=1\n";
    let pivlab = "PIVlab by W.Th. & E.J.S.\nFRAME: 1, filenames: A: a.bmp & B: b.bmp\n\
                  x [mm],y [mm],u [m/s],v [m/s],Vector type [-]\n";
    let davis =
        "#DaVis 8.1.6 2D-vector 32 4 5 \"position\" \"mm\" \"position\" \"mm\" \"velocity\" \"m/s\"\n";
    let davis_10 = "x [mm];y [mm];Velocity u [m/s];Velocity v [m/s];isValid\n";
    let zeroed = |n, [x, y, u, v]: [f64; 4]| {
        if n == 7 { format!("{x}\t{y}\t0\t-0") } else { format!("{x}\t{y}\t{u}\t{v}") }
    };
    let mut expected = clean();
    expected.velocity[7] = None;
    for (format, text) in [
        ("TSI Insight", insight()),
        ("TSI Insight", format!("Run 4\n\n{}", insight().replace(", ", ";").replace('.', ","))),
        ("PIVview", exported(pivview, |n, [x, y, u, v]| format!("{x} {y} 0 {u} {v} 0 {}", is(n, 0, 3)))),
        ("PIVlab", exported(pivlab, |n, [x, y, u, v]| format!("{x},{y},{u},{v},{}", is(n, 0, 1)))),
        ("DaVis", exported(davis, zeroed).replacen("8.1.6", "8", 1).replace('.', ",")),
        ("table", exported(davis_10, |n, [x, y, u, v]| format!("{x};{y};{u};{v};{}", is(n, 0, 1)))),
    ] {
        let survey = read_with(&text, "keep_units = true").unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(
            (survey.origin.format, &survey.axes, &survey.velocity),
            (format, &expected.axes, &expected.velocity)
        );
        let metric = read(&text).unwrap();
        assert_eq!((metric.axes[0][4], metric.velocity[8]), (0.002, expected.velocity[8]), "{format}");
    }
    assert_eq!(read(&block()).unwrap().velocity, clean().velocity);
}

#[test]
fn a_plane_is_asked_for_and_turned() {
    let plane = |at: f64| exported("", |n, [y, z, v, w]| format!("{at} {y} {z} {n} {v} {w}"));
    let raw = read(&format!("# U  POINT_DATA 20\n#  x  y  z  U_x  U_y  U_z\n{}", plane(3.0))).unwrap();
    assert_eq!(
        (raw.origin.format, &raw.velocity, raw.axial[6]),
        ("OpenFOAM raw", &clean().velocity, Some(6.0))
    );

    let (both, columns) = (plane(3.0) + &plane(4.125), "columns = 'x,y,z,u,v,w'\n");
    assert!(read(&both).unwrap_err().to_string().contains("option `columns`"));
    assert!(read_with(&both, columns).unwrap_err().to_string().ends_with("one of `x=3`, `x=4.125`"));
    assert!(
        read_with(&both, &format!("{columns}plane = 'x=3.5'"))
            .unwrap_err()
            .to_string()
            .contains("no plane `x=3.5`")
    );
    let turned =
        read_with(&both, &format!("{columns}plane = 'X = 4.13'\naxes = 'z,-y'\nlength_scale = 2")).unwrap();
    assert_eq!((turned.origin.rows, turned.origin.points), (40, 20));
    assert_eq!((turned.extent(), turned.velocity[0]), ([[-2.5, 3.5], [-4.0, 0.0]], Some([-1.5, -0.5])));

    let zones = insight() + "ZONE I=5, J=4\n" + &exported("", |_, [x, y, ..]| format!("{x} {y} 1 2 1"));
    assert!(read(&zones).unwrap_err().to_string().ends_with("one of `zone=1`, `zone=2`"));
    assert_eq!(read_with(&zones, "plane = 'zone=2'").unwrap().velocity[7], Some([1.0, 2.0]));
}

#[test]
fn a_flag_of_unknown_sense_is_asked_for() {
    let text =
        exported("x y u v flag\n", |n, [x, y, u, v]| format!("{x} {y} {u} {v} {}", usize::from(n == 7)));
    assert!(
        read(&text).unwrap_err().to_string().starts_with("line 9: programs disagree on what `flag` means")
    );
    for (columns, valid) in [("valid=flag", 1), ("invalid=5", 19), ("skip=flag", 20), ("x,y,u,v", 20)] {
        assert_eq!(read_with(&text, &format!("columns = '{columns}'")).unwrap().origin.valid, valid);
    }
}

#[test]
fn scattered_points_are_interpolated_and_a_half_wake_is_mirrored() {
    let place = |n: u32| [0, 1].map(|a| crate::numerics::arithmetic::random::uniform(1, &[n.into(), a]));
    let points: Vec<_> = (0..400).map(place).map(|[x, y]| [x, y, 1.0 - 3.0 * y, 2.0 * x]).collect();
    let survey = read(&table("", " ", &points)).unwrap();
    let cells: Vec<_> = survey.circulations().into_iter().flatten().collect();
    assert!(4 * cells.len() > 3 * survey.velocity.len() && survey.samples().len() == 400);
    assert!(cells.iter().all(|cell| (cell / survey.cell_area(0) - 5.0).abs() < 1e-9));

    let whole = read_with(&table("", " ", &rows()), "mirror = 0.5").unwrap();
    assert_eq!(whole.axes[0], [-1.0, -0.5, 0.0, 0.5, 1.0, 1.5, 2.0]);
    assert_eq!((whole.velocity[0], whole.velocity[6]), (Some([-0.5, -1.5]), Some([0.5, -1.5])));
}

#[test]
fn a_table_reads_the_same_however_it_is_saved() {
    let clean = read(&table("x y u v\n", " ", &rows())).unwrap();
    assert_eq!(clean.axes, [vec![0.0, 0.5, 1.0, 1.5, 2.0], vec![-1.25, -0.25, 0.75, 1.75]]);
    assert_eq!(clean.velocity[7], Some([0.875, -1.5]));
    let reversed: Vec<_> = rows().into_iter().rev().collect();
    let permuted: Vec<_> = rows().into_iter().map(|[x, y, u, v]| [v, y, x, u]).collect();
    for text in [
        table("", "\t", &rows()),
        table("", ";", &rows()).replace('\n', ";\n"),
        table("# x\ty\tu\tv\n", "   ", &reversed),
        table("Run 7, 3 May 2024\n\nX [mm],Y [mm],U [m/s],V [m/s]\n", ", ", &rows()),
        table("V;Y;X;U\n", ";", &permuted).replace('.', ","),
        table("v_y,y_mm,x_mm,v_x\nm/s,mm,mm,m/s\n", ",", &permuted).replace('\n', ",\r\n,,,\r\n"),
        table("x (m) y (m) u (m/s) v (m/s)\n", " ", &rows()).replace('.', ",").replace('-', "−"),
        format!(
            "\u{feff}\"{}",
            table("x\",\"y\",\"u\",\"v\n", "\",\"", &rows()).replace('.', ",").replace('\n', "\"\n\"")
        ),
    ] {
        let survey = read_with(&text, "keep_units = true").unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!((&survey.axes, &survey.velocity), (&clean.axes, &clean.velocity), "{text}");
    }
}

#[test]
fn flags_gaps_and_sentinels_mask_vectors() {
    let text = "# x y u v flags mask\n0 0 1 1 1 0\n1 0 1 1 0 1\n2 0 nan nan 0 0\n0 1 9.99e+009 1 0 0\n\
                1 1 3 4 0 0\n2 1 1 1 0 0\n0 2 1 1 0 0\n1 2 1 1 0 0\n";
    for text in [text, text.split_once('\n').unwrap().1] {
        let survey = read(text).unwrap();
        assert_eq!((survey.origin.points, survey.origin.valid, survey.velocity[4]), (8, 4, Some([3.0, 4.0])));
    }
}

#[test]
fn flipping_mirrors_positions_and_velocities() {
    let survey = read_with(&table("", " ", &rows()), "flip_y = true").unwrap();
    assert_eq!((survey.axes[1][0], survey.velocity[0]), (-1.75, Some([1.875, 1.5])));
}

#[test]
fn faults_name_the_line_and_the_cause() {
    let clean = table("x y u v\n", " ", &rows());
    let first = |text: &str, lines: usize| text.split_inclusive('\n').take(lines).collect::<String>();
    for (text, expected) in [
        (format!("{clean}1 2 3"), "line 22: expected 4 columns but found 3"),
        (clean.replace("0.375", "0.3x5"), "line 5: column 3: `0.3x5` is not a number"),
        (clean.replace("0 -1.25 0 ", "#REF! -1.25 0 "), "line 2: column 1: `#REF!` is not a number"),
        (clean.replace("0.375", "1,375"), "line 5: `1,375` is ambiguous"),
        (format!("{clean}0 0.75 1 1"), "line 22: the point (0, 0.75) is also on line 12"),
        (format!("{clean}nan 1 1 1"), "line 22: the position is missing"),
        (table("", " ", &rows()).replace('\n', " 0.3 0.4\n"), "line 1: cannot tell what the 6 columns hold"),
        (table("y z u v\n", " ", &rows()), "line 1: the header must name"),
        (first(&clean, 19), "line 19: the file ends 2 vectors short"),
        (first(&insight(), 16), "line 16: the zone ends after 75 of its 100 numbers"),
        (insight().replace("0.375, ", ""), "line 5: expected 5 columns but found 4"),
        (insight().replace("I=5", "I=99999999999"), "line 1: `i=99999999999`"),
        (first(&block(), 12), "line 12: the zone ends after 35 of its 80 numbers"),
        (block().replace("0.375", "?"), "line 14: `?` is not a number"),
        (format!("# U FACE_DATA 25\n{clean}"), "line 22: the file ends after 20 of the 25"),
        ("hello\n".to_owned(), "no row of numbers"),
    ] {
        let error = read(&text).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
