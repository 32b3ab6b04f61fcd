//! One airfoil in each layout that files have.

use std::f64::consts::PI;

use wakelab::{Case, Estimate, Simulation};

use crate::{
    common::*,
    physics::bodies::{cylinder, with_file},
};

type Point = [f64; 2];

/// The upper and the lower surface, from the nose, on the same stations.
fn surfaces(chord: f64) -> [Vec<Point>; 2] {
    [1.0, -1.0].map(|side| {
        let point = |n: i32| {
            let x = (PI * f64::from(n) / 24.0).sin().powi(2);
            let y = (1.0 - x) * (0.1 * x + side * 0.2 * x.sqrt());
            [x, y].map(|value| chord * (1e5 * value).round() / 1e5 + 0.0)
        };
        (0..=12).map(point).collect()
    })
}

fn reversed(points: &[Point]) -> Vec<Point> {
    points.iter().rev().copied().collect()
}

/// The points in Selig's order, from the trailing edge over the top and back underneath.
fn round(chord: f64) -> Vec<Point> {
    let [upper, lower] = surfaces(chord);
    [&reversed(&upper), &lower[1..]].concat()
}

fn lines(points: &[Point]) -> String {
    points.iter().map(|[x, y]| format!("{x:.5} {y:.5}\n")).collect()
}

fn side_by_side(first: &[Point], second: &[Point]) -> String {
    let cells = |point: Option<&Point>| point.map_or(",".to_owned(), |[x, y]| format!("{x:.5},{y:.5}"));
    (0..first.len().max(second.len()))
        .map(|n| format!("{},{}\n", cells(first.get(n)), cells(second.get(n))))
        .collect()
}

/// The outlines of the bodies that a file gives when it is opened alone.
fn outlines(text: &str) -> Vec<Vec<f64>> {
    let case = Case::parse("wing.txt", text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"));
    start(&case).solids().outlines.clone()
}

#[track_caller]
fn assert_reads_as(text: &str, expected: &[Point]) {
    let mut expected = expected.to_vec();
    expected.pop_if(|last| last[1] == 0.0);
    let [outline] = &outlines(text)[..] else { panic!("{text}") };
    // An outline that was clockwise starts at another corner.
    let first = outline.as_chunks().0.iter().position(|corner| *corner == expected[0]).expect(text);
    let outline = [&outline[2 * first..], &outline[..2 * first]].concat();
    assert_eq!(outline.len(), 2 * expected.len(), "{text}");
    assert!(outline.iter().zip(expected.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-9), "{text}");
}

fn refusal(text: &str) -> String {
    Case::parse("wing.txt", text.as_bytes()).expect_err(text).to_string()
}

#[test]
fn two_surfaces_need_no_counts() {
    let [upper, lower] = surfaces(1.0);
    for text in [
        lines(&upper) + &lines(&lower),
        format!("Wing 12\n{}\n{}", lines(&upper), lines(&lower[1..])),
        lines(&lower) + &lines(&upper),
        lines(&reversed(&upper)) + &lines(&reversed(&lower)),
        format!("Upper surface\nx y\n{}Lower surface\nx y\n{}", lines(&upper), lines(&lower)),
        format!("13\n{}13\n{}", lines(&upper), lines(&lower)),
    ] {
        assert_reads_as(&text, &round(1.0));
    }
    assert!(refusal(&(lines(&upper) + &lines(&lower[..8]))).contains("cut short"));
    assert!(refusal(&format!("13. 14.\n{}{}", lines(&upper), lines(&lower))).contains("26 follow"));
}

#[test]
fn surfaces_may_be_side_by_side() {
    for chord in [1.0, 100.0] {
        let [upper, lower] = surfaces(chord);
        let table = side_by_side(&upper, &lower);
        let shared =
            upper.iter().zip(&lower).map(|([x, y], [_, other])| format!("{x:.5} {y:.5} {other:.5}\n"));
        for text in [
            format!("xu yu xl yl\n{}L.E. radius: 1.58\n", table.replace(',', " ")),
            format!("x,y,x,y\n{}", side_by_side(&reversed(&upper), &reversed(&lower))),
            table.replace(',', ";").replace('.', ","),
            side_by_side(&upper, &lower[1..]),
            shared.collect(),
        ] {
            assert_reads_as(&text, &round(chord));
        }
        for n in [0, 5, 12] {
            let mut rows: Vec<_> = table.lines().map(str::to_owned).collect();
            rows[n] += "O";
            let error = refusal(&rows.join("\n"));
            assert!(error.contains(&format!("line {}: expected a point of each surface", n + 1)), "{error}");
        }
    }
}

#[test]
fn a_survey_of_four_columns_is_no_airfoil() {
    // In a stagnation flow u is x, so the third column repeats the first, as an airfoil's does.
    for by_rows in [false, true] {
        let row = |n: i32| {
            let [x, y] =
                if by_rows { [n % 12, n / 12] } else { [n / 12, n % 12] }.map(|n| f64::from(n) / 11.0);
            let swirl = 0.1 * (-20.0 * ((x - 0.5).powi(2) + (y - 0.5).powi(2))).exp();
            format!("{x} {} {} {}\n", 0.1 * y, x, -0.1 * y + swirl * (x - 0.5))
        };
        let case = Case::parse("plane.txt", (0..144).map(row).collect::<String>().as_bytes()).unwrap();
        assert!(case.to_toml().contains("measured"));
    }
}

#[test]
fn titles_limits_and_notes_are_no_points() {
    let (points, camber) = (lines(&round(1.0)), lines(&surfaces(1.0)[0]));
    for text in [
        format!("MSES\n -2.0 3.0 -2.5 3.5\n{points}"),
        format!("12 percent\n{points}20 nov 2005\n"),
        format!("Wing\n{points}\n0.12 0.3\n"),
        format!("Wing\n{points}0.12 0.30 thickness and its place\n"),
        format!("Wing\n{points}0.12048 -0.03012->030119\nalpha cl\n0 0.25\n4 0.7\n"),
        format!("Wing\n{points}{}", "A long story.\n".repeat(60)),
        format!("Wing\n{}", points.replace("0.00000 0.00000", "0.0 ......\n0.0 (0.0) nose")),
        format!(
            "Name,Wing\nChord(mm),1\nPitch(deg),0\n,\nAirfoil surface,\nX(mm),Y(mm)\n{}\
             ,\nCamber line,\nX(mm),Y(mm)\n{},\nChord line,\nX(mm),Y(mm)\n0,0\n1,0\n",
            points.replace(' ', ","),
            camber.replace(' ', ",")
        ),
    ] {
        assert_reads_as(&text, &round(1.0));
    }
}

#[test]
fn a_damaged_point_is_refused_wherever_it_is() {
    let bracketed = round(1.0)
        .into_iter()
        .map(|[x, y]| if y < 0.0 { format!("{x} ({})\n", -y) } else { format!("{x} {y}\n") });
    assert!(refusal(&bracketed.collect::<String>()).contains("without brackets"));
    for n in [0, 1, 12, 22, 24] {
        let mut rows: Vec<_> = round(1.0).iter().map(|point| lines(&[*point])).collect();
        rows[n] = format!("{:.5} O.01\n", round(1.0)[n][0]);
        let error = refusal(&format!("Wing\n{}", rows.concat()));
        assert!(error.contains(&format!("line {}: expected two numbers", n + 2)), "{error}");
    }
}

#[test]
fn a_flatback_may_leave_its_base_open() {
    let point = |n: i32| [f64::from(n * n) / 1600.0, -f64::from(n) / 320.0];
    let points: Vec<_> = (-40..=40).map(|n| point(n).map(|value| (1e5 * value).round() / 1e5)).collect();
    assert_reads_as(&lines(&points), &points);
    assert!(refusal(&lines(&points[..70])).contains("cut short"));
}

#[test]
fn each_element_of_an_airfoil_is_a_body() {
    let flap: Vec<_> = round(0.5).iter().map(|[x, y]| [x + 1.1, y - 0.1]).collect();
    let text = format!("Two\n-2 3 -2.5 3.5\n{}999.0 999.0\n{}", lines(&round(1.0)), lines(&flap));
    assert_eq!(outlines(&text).iter().map(|outline| outline[0]).collect::<Vec<_>>(), [1.0, 1.6]);
    let unnamed = with_file(cylinder(&[]), "two.dat", text.as_bytes());
    assert!(Estimate::new(&unnamed).unwrap_err().to_string().contains("`element` from 1 to 2"));
    let error = Simulation::new(&with(unnamed, &["bodies.0.element=3"])).unwrap_err().to_string();
    assert!(error.contains("bodies.0.element: must be from 1 to 2"), "{error}");
    assert!(refusal(&text.replace("999.0 999.0", "Flap")).contains("line 29: a second outline"));
}

#[test]
fn numeric_titles_and_columns_without_spaces_are_read() {
    for chord in [1.0, 100.0] {
        let points = round(chord);
        assert_reads_as(&format!("NACA\n25 2\n{}", lines(&points)), &points);
        assert_reads_as(&format!("Thickness and camber\n0.12 0.04\n\n{}", lines(&points)), &points);
        assert_reads_as(&lines(&points).replace(" -", "-"), &points);
    }
}
