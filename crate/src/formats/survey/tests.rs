use super::*;

fn rows() -> Vec<[f64; 4]> {
    (0..20).map(|n| [f64::from(n % 5) * 0.5, f64::from(n / 5) - 1.25, f64::from(n) * 0.125, -1.5]).collect()
}

fn table(header: &str, separator: &str, rows: &[[f64; 4]]) -> String {
    let lines = rows.iter().map(|row| row.map(|value| value.to_string()).join(separator) + "\n");
    header.to_owned() + &lines.collect::<String>()
}

fn read(text: &str) -> Result<Survey, String> {
    Survey::read(text.as_bytes())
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
        let survey = read(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!((&survey.axes, &survey.velocity), (&clean.axes, &clean.velocity), "{text}");
    }
}

#[test]
fn flags_gaps_and_sentinels_mask_vectors() {
    let text = "# x y u v flags mask\n0 0 1 1 1 0\n1 0 1 1 0 1\n2 0 nan nan 0 0\n0 1 9.99e+009 1 0 0\n\
                1 1 3 4 0 0\n2 1 1 1 0 0\n0 2 1 1 0 0\n1 2 1 1 0 0\n";
    for text in [text, text.split_once('\n').unwrap().1] {
        let survey = read(text).unwrap();
        assert_eq!((survey.points, survey.valid(), survey.velocity[4]), (8, 4, Some([3.0, 4.0])));
    }
}

#[test]
fn flipping_mirrors_positions_and_velocities() {
    let mut survey = read(&table("", " ", &rows())).unwrap();
    survey.flip_y();
    assert_eq!((survey.axes[1][0], survey.velocity[0]), (-1.75, Some([1.875, 1.5])));
}

#[test]
fn faults_name_the_line_and_the_cause() {
    let clean = table("x y u v\n", " ", &rows());
    let scattered: Vec<_> = (0..50).map(|n| [f64::from(n), f64::from(n * 7 % 50), 1.0, 1.0]).collect();
    for (text, expected) in [
        (format!("{clean}1 2 3"), "line 22: expected 4 columns but found 3"),
        (clean.replace("0.375", "0.3x5"), "line 5: column 3: `0.3x5` is not a number"),
        (clean.replace("0 -1.25 0 ", "#REF! -1.25 0 "), "line 2: column 1: `#REF!` is not a number"),
        (clean.replace("0.375", "1,375"), "line 5: `1,375` is ambiguous"),
        (format!("{clean}0 0.75 1 1"), "line 22: the point (0, 0.75) is also on line 12"),
        (format!("{clean}nan 1 1 1"), "line 22: the position is missing"),
        (table("", " ", &rows()).replace('\n', " 0.3 0.4\n"), "line 1: cannot tell what the 6 columns hold"),
        (table("y z v w\n", " ", &rows()), "line 1: the header must name"),
        (table("", " ", &scattered), "not on a rectangular grid"),
        ("hello\n".to_owned(), "no row of numbers"),
    ] {
        let error = read(&text).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}
