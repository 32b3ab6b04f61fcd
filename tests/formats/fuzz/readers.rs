//! For each reader, how to make an input and try it.

use std::{fs, path::Path, sync::LazyLock};

use serde_json::Value;
use wakelab::{
    Case, Dispersion, Error, Estimate, Fit, Simulation, Stability, SurveyOptions,
    internal::{Picture, Recording, Sharing},
    presets,
};

use super::{container::*, mutations::*};
use crate::{
    common::*,
    random_cases::{FAMILIES, Rng, small_case, step_and_check_finite},
};

pub const MEMORY: u64 = 6 << 20;

/// Makes an input, shows it to `keep`, and tries it.
pub type Reader = fn(&mut Rng, keep: Keep<'_>) -> Result<(), Error>;
pub type Keep<'a> = &'a dyn Fn(&[u8]);

/// Input `n` goes to reader `n` modulo their number.
pub const READERS: [(&str, Reader); 12] = [
    ("valid", valid_case),
    ("toml", toml_case),
    ("json", json_case),
    ("set", changed_case),
    ("formula", formula),
    ("checkpoint", checkpoint),
    ("recording", recording),
    ("survey", survey),
    ("outline", outline),
    ("stl", mesh),
    ("obj", obj),
    ("ez-vortex", ezvortex),
];

fn any_small_case(rng: &mut Rng) -> String {
    let (_, family) = rng.pick(&FAMILIES);
    small_case(rng, family)
}

fn any_case(rng: &mut Rng) -> String {
    if rng.one_in(3) { rng.pick(presets()).text.to_owned() } else { any_small_case(rng) }
}

fn any_document(rng: &mut Rng) -> Value {
    toml::from_str(&any_case(rng)).unwrap()
}

/// Does with a simulation what the command line and the page do.
fn drive(mut simulation: Simulation) -> Result<(), Error> {
    step_and_check_finite(&mut simulation, 2)?;
    _ = (simulation.walls(), simulation.profiles(), simulation.mean_field(), simulation.checkpoint());
    Ok(())
}

/// Does with a case what the command line and the page do.
fn open(case: &Case) -> Result<(), Error> {
    assert!(!Estimate::new(case)?.memory.is_nan(), "the estimate is not a number");
    serde_json::to_vec(&case.presentation()?).unwrap();
    _ = Sharing::new(case, 6);
    drive(Simulation::with_memory_limit(case, MEMORY)?)
}

fn open_file(name: &str, bytes: &[u8], keep: Keep<'_>) -> Result<(), Error> {
    keep(bytes);
    open(&Case::parse(name, bytes)?)
}

fn valid_case(rng: &mut Rng, keep: Keep<'_>) -> Result<(), Error> {
    let text = any_small_case(rng);
    keep(text.as_bytes());
    step_and_check_finite(&mut Simulation::with_memory_limit(&case(&text), 4 * MEMORY)?, 6)
}

fn toml_case(rng: &mut Rng, keep: Keep<'_>) -> Result<(), Error> {
    let mut bytes = any_case(rng).into_bytes();
    garble(rng, &mut bytes);
    open_file("case.toml", &bytes, keep)
}

fn json_case(rng: &mut Rng, keep: Keep<'_>) -> Result<(), Error> {
    let mut document = any_document(rng);
    (0..=rng.below(3)).for_each(|_| alter(rng, &mut document));
    let mut bytes = document.to_string().into_bytes();
    if rng.one_in(8) {
        garble(rng, &mut bytes);
    }
    open_file("case.json", &bytes, keep)?;
    if rng.one_in(4) {
        Stability::new(&Case::parse("case.json", &bytes)?, Dispersion::Exact)?.most_unstable();
    }
    Ok(())
}

/// Gives one case the keys of another.
fn changed_case(rng: &mut Rng, keep: Keep<'_>) -> Result<(), Error> {
    let (mut case, donor) = (case(&any_case(rng)), any_document(rng));
    for _ in 0..=rng.below(2) {
        let pointer = rng.pick(&pointers(&donor));
        let own = donor.pointer(&pointer).unwrap();
        let value = toml::Value::try_from(if rng.one_in(2) { altered(rng, own) } else { own.clone() });
        let mut texts = [pointer.replace('/', "."), value.map_or(String::new(), |value| value.to_string())]
            .map(String::into_bytes);
        if rng.one_in(6) {
            let which = rng.below(2);
            garble(rng, &mut texts[which]);
        }
        keep(&texts.join(&b'='));
        case.set(&String::from_utf8_lossy(&texts[0]), &String::from_utf8_lossy(&texts[1]))?;
    }
    keep(case.to_toml().as_bytes());
    open(&case)
}

fn expression(rng: &mut Rng, variable: &str, depth: usize) -> String {
    let mut part = || expression(rng, variable, depth - 1);
    let [a, b] =
        if depth == 0 { [variable.to_owned(), format!("{:?}", number(rng, 1.0))] } else { [part(), part()] };
    match rng.below(5) {
        0 => a,
        1 => format!(
            "{}({a})",
            rng.pick(&["sin", "tan", "acos", "cosh", "exp", "ln", "sqrt", "abs", "erf", "-"])
        ),
        2 => format!("{}({a}, {b})", rng.pick(&["min", "max", "atan2"])),
        _ => format!("({a} {} {b})", rng.pick(&["+", "-", "*", "/", "^"])),
    }
}

fn formula(rng: &mut Rng, keep: Keep<'_>) -> Result<(), Error> {
    let plane =
        "solver.spacing = 0.2\nvorticity = [{ kind = 'formula', omega = 'x', min = [-1, -1], max = [1, 1] }]
        theory = [{ column = 'energy', label = '', formula = 't' }]";
    let space = "dimensions = 3
        vorticity = [{ kind = 'curve', x = 'cos(s)', y = 'sin(s)', z = '0', circulation = 1, core.radius = 0.1 }]";
    let (text, path, variable) = rng.pick(&[
        (plane, "vorticity.0.omega", "x"),
        (plane, "theory.0.formula", "t"),
        (plane, "viscosity", "pi"),
        (space, "vorticity.0.z", "sin(s)"),
    ]);
    let depth = rng.below(4);
    let mut bytes = expression(rng, variable, depth).into_bytes();
    if rng.one_in(3) {
        garble(rng, &mut bytes);
    }
    let mut case = case(&format!("time.end = 1\n{text}"));
    case.set(path, &toml::Value::from(&*String::from_utf8_lossy(&bytes)).to_string())?;
    keep(case.to_toml().as_bytes());
    open(&case)
}

fn fixture(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures").join(name)).unwrap()
}

/// The checkpoint of a fixture, changed under a right checksum, and its case.
pub fn forged_checkpoint(name: &str, change: impl FnOnce(&mut Container)) -> (Case, Vec<u8>) {
    let mut container =
        Container::new(&fixture(&format!("{name}-{}.wakelab", if name == "sparse" { 2 } else { 1 })));
    change(&mut container);
    (Case::parse("case.toml", &fixture(&format!("{name}.toml"))).unwrap(), container.sealed())
}

fn checkpoint(rng: &mut Rng, keep: Keep<'_>) -> Result<(), Error> {
    let name =
        rng.pick(&["vic", "volume", "particles", "filaments", "channel", "walk", "body", "stages", "sparse"]);
    let (case, mut bytes) =
        forged_checkpoint(name, |container| (0..=rng.below(2)).for_each(|_| container.alter(rng)));
    if rng.one_in(8) {
        bytes.truncate(bytes.len() - 4);
        garble(rng, &mut bytes);
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    }
    keep(&bytes);
    let case = if rng.one_in(2) { Case::parse("checkpoint.wakelab", &bytes)? } else { case };
    drive(Simulation::resume(&case, &bytes, 4 * MEMORY)?)
}

fn recording(rng: &mut Rng, keep: Keep<'_>) -> Result<(), Error> {
    let file = fixture("replay-1.wakelab");
    let mut rest = &file[12..];
    let length = take_length(&mut rest);
    let mut index = Container::new(rest.split_off(..length).unwrap());
    let mut pictures: Vec<_> =
        index.arrays[1].1.iter().map(|&len| rest.split_off(..len as usize).unwrap().to_vec()).collect();
    let which = rng.below(pictures.len());
    match rng.below(3) {
        0 => index.alter(rng),
        1 => alter(rng, &mut index.header),
        _ => {
            let mut plain = miniz_oxide::inflate::decompress_to_vec(&pictures[which]).unwrap();
            garble(rng, &mut plain);
            pictures[which] = miniz_oxide::deflate::compress_to_vec(&plain, 0);
            index.arrays[1].1[which] = pictures[which].len() as f64;
            index.arrays[2].1[which] = crc32fast::hash(&pictures[which]).into();
        }
    }
    let index = index.sealed();
    let bytes = [&file[..12], &(index.len() as u64).to_le_bytes(), &index, &pictures.concat()].concat();
    keep(&bytes);
    let recording = Recording::read(&bytes)?;
    _ = (recording.title(), recording.history().count());
    if let Picture::Grid(field) = recording.picture(which)? {
        assert_eq!(field.grid.node_count(), field.values.len());
        assert!(field.values.iter().all(|value| value.is_finite()));
    }
    Ok(())
}

fn survey(rng: &mut Rng, keep: Keep<'_>) -> Result<(), Error> {
    let format = rng.below(6);
    let mut bytes = crate::physics::properties::small_survey(format).into_bytes();
    garble(rng, &mut bytes);
    keep(&bytes);
    let mut options = SurveyOptions::default();
    match rng.below(12) {
        0 => options.mirror = Some(number(rng, 3.0)),
        1 => options.length_scale = Some(number(rng, 1.0)),
        2 => options.velocity_scale = Some(number(rng, 1.0)),
        3 => {
            options.columns =
                Some(rng.pick(&["x,y,-,u,v", "y,z,v,w", "u=5,valid=6", "x,y,z,u,v,w"]).to_owned())
        }
        4 => options.plane = Some(rng.pick(&["z=0", "x=1", "zone=1"]).to_owned()),
        5 => options.keep_outliers = true,
        6 => return open(&Case::parse("survey.txt", &bytes)?),
        _ => {}
    }
    let fit = Fit::new("survey.txt", &bytes, &options)?;
    assert!(!format!("{fit:?}").contains("NaN"), "the fit has a NaN");
    Estimate::new(&Case::parse("fit.toml", fit.to_case("Fit")?.as_bytes())?).map(drop)
}

/// Tries a body's file alone, or as the body of a coarse case.
fn body(rng: &mut Rng, name: &str, mut bytes: Vec<u8>, text: &str, keep: Keep<'_>) -> Result<(), Error> {
    if !rng.one_in(4) {
        garble(rng, &mut bytes);
    }
    keep(&bytes);
    if rng.one_in(2) {
        return open(&Case::parse(name, &bytes)?);
    }
    let mut case = case(&format!(
        "time.end = 1\nviscosity = 0.05\nbodies = [{{ shape = 'file', path = '{name}' }}]\n{text}"
    ));
    case.attach(name, &bytes);
    open(&case)
}

fn outline(rng: &mut Rng, keep: Keep<'_>) -> Result<(), Error> {
    let point = |n: i32| {
        let (sin, cos) = (f64::from(n) * std::f64::consts::PI / 8.0).sin_cos();
        format!("{:.4} {:.4}\n", 0.5 + 0.5 * cos, 0.3 * sin)
    };
    let round = (0..=16).map(point).collect::<String>();
    let surfaces = (0..=8).rev().chain(8..=16).map(point).collect::<String>();
    let text = rng.pick(&[
        format!("Selig\n{round}\n20 nov 2005\n"),
        format!("Lednicer\n9. 9.\n\n{surfaces}"),
        format!("MSES\n-2 3 -2.5 3.5\n{round}999.0 999.0\n"),
        (0..=8).map(|n| point(8 - n).replace('\n', " ") + &point(8 + n)).collect(),
        surfaces,
    ]);
    let channel = "domain.x = { min = -1, max = 2, periodic = true }
        domain.y = { min = -1, max = 1, low = 'wall', high = 'wall' }";
    let around = format!("freestream = [1, 0]\nsolver.spacing = 0.1\n{}", rng.pick(&["", channel]));
    body(rng, "outline.dat", text.into(), &around, keep)
}

const ROUND_A_MESH: &str =
    "dimensions = 3\nfreestream = [1, 0, 0]\nsolver = { method = 'particles', spacing = 0.24 }";

fn mesh(rng: &mut Rng, keep: Keep<'_>) -> Result<(), Error> {
    let [text, binary] = crate::physics::bodies::octahedron(8);
    // A corner that moves in all its triangles leaves the mesh closed.
    let corner = format!(" {:e} ", number(rng, 0.5));
    let moved = String::from_utf8_lossy(&text).replace(" 5e-1 ", &corner).into_bytes();
    let bytes = rng.pick(&[text, binary, moved]);
    body(rng, "mesh.stl", bytes, ROUND_A_MESH, keep)
}

/// Two boxes that may touch, overlap or leave a gap.
fn obj(rng: &mut Rng, keep: Keep<'_>) -> Result<(), Error> {
    let start = rng.pick(&[0.5, 0.3, 0.51, 0.7]);
    let end = if rng.one_in(4) { number(rng, 1.2) } else { 1.2 };
    let text =
        crate::formats::meshes::boxes(&[[[0.0; 3], [0.5, 0.8, 0.8]], [[start, 0.0, 0.0], [end, 0.8, 0.8]]]);
    body(rng, "mesh.obj", text.into(), ROUND_A_MESH, keep)
}

fn ezvortex(rng: &mut Rng, keep: Keep<'_>) -> Result<(), Error> {
    static FILES: LazyLock<[Vec<u8>; 4]> = LazyLock::new(|| {
        let [text, binary] = [false, true].map(|binary| {
            let (mut bytes, output) =
                (Vec::new(), format!("output.ezvortex={{ epsilon = 0.1, binary = {binary} }}"));
            start(&preset("crow-flat", &["solver.nodes=16", &output])).write_ezvortex(&mut bytes).unwrap();
            bytes
        });
        let state = str::from_utf8(&text).unwrap();
        let strengths: String =
            state.split_inclusive('\n').filter(|line| line.starts_with("gamma")).collect();
        let frames = state[state.find("Ascii").unwrap()..].repeat(3);
        let history =
            format!("0 nu_bar\n0.1\n17,2\n0.01\n20\n1\n10\n8\n0\n1,2\n0\n{strengths}Positions\n{frames}");
        [fixture("task.dat"), text, binary, history.into()]
    });
    let mut bytes = rng.pick(&*FILES);
    garble(rng, &mut bytes);
    if !rng.one_in(4) {
        return open_file("file.dat", &bytes, keep);
    }
    keep(&bytes);
    let mut task =
        Case::parse("task.dat", str::from_utf8(&FILES[0]).unwrap().replace("65,1", "17,2").as_bytes())?;
    task.attach("ic.dat", &bytes);
    open(&task)
}
