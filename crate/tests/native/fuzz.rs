//! A seeded mutation fuzzer for every reader. An input must be refused with a reason, or run with finite numbers.
//!
//! `make fuzz FUZZ=FROM..TO` tries the inputs with those numbers, in processes whose memory and time are limited. It
//! keeps the faulty ones in `target/tmp/fuzz`.

use std::{
    env, fs,
    ops::Range,
    panic,
    path::Path,
    process::Command,
    sync::LazyLock,
    time::{Duration, Instant},
};

use serde_json::{Value, json};
use wakelab::{
    Case, Dispersion, Error, Estimate, Fit, Simulation, Stability, SurveyOptions,
    internal::{Picture, Recording, Sharing},
    presets,
};

use crate::{
    common::*,
    random_cases::{Dice, FAMILIES, small_case, step_soundly},
};

const MEMORY: u64 = 6 << 20;

/// Makes an input, shows it to `keep`, and tries it.
type Reader = fn(&mut Dice, keep: Keep<'_>) -> Result<(), Error>;
type Keep<'a> = &'a dyn Fn(&[u8]);

/// Input `n` goes to reader `n` modulo their number.
const READERS: [(&str, Reader); 11] = [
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
    ("ez-vortex", ezvortex),
];

/// The edges of the floats, of the integers and of the limits on counts.
const NUMBERS: [f64; 26] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    2.0,
    3.0,
    0.5,
    7.0,
    100.0,
    1e4,
    1e5,
    1e9,
    2147483648.0,
    4294967296.0,
    1e15,
    1.8e19,
    9e29,
    1e38,
    1e154,
    1.7e308,
    -1.7e308,
    1e-9,
    2e-30,
    1e-45,
    1e-160,
    5e-324,
];

const WORDS: [&str; 24] = [
    "",
    " ",
    "\n",
    "\t",
    "\0",
    ",",
    ";",
    "\"",
    "'",
    "[",
    "]",
    "{",
    "}",
    "(",
    ")",
    "=",
    "#",
    "-",
    ".",
    "*",
    "é",
    "nan",
    "inf",
    "18446744073709551615",
];

fn number(dice: &mut Dice, old: f64) -> f64 {
    match dice.below(5) {
        0 | 1 => dice.pick(&NUMBERS),
        2 => old * 10f64.powi(dice.below(25) as i32 - 12),
        3 => old * dice.between(-3.0, 3.0),
        _ => old + dice.pick(&[-1.0, 1.0]),
    }
}

/// Changes bytes, numbers in the text, and whole lines.
fn garble(dice: &mut Dice, bytes: &mut Vec<u8>) {
    for _ in 0..=dice.below(3) {
        // Headers decide the most.
        let reach = if dice.one_in(3) { bytes.len().min(200) } else { bytes.len() };
        let at = dice.below(reach);
        let around = |at: usize, holds: fn(&u8) -> bool| {
            at - bytes[..at].iter().rev().take_while(|byte| holds(byte)).count()
                ..at + bytes[at..].iter().take_while(|byte| holds(byte)).count()
        };
        let line = around(at, |&byte| byte != b'\n');
        let line = line.start..bytes.len().min(line.end + 1);
        let (range, new) = match dice.below(12) {
            0 => (at..bytes.len(), Vec::new()),
            1 => (at..bytes.len().min(at + 1), vec![dice.below(256) as u8]),
            2 | 3 => (at..bytes.len().min(at + dice.below(4)), dice.pick(&WORDS).into()),
            4 | 5 => (line.clone(), bytes[line].repeat(dice.pick(&[0, 0, 2, 30]))),
            _ => {
                let digit = bytes[at..].iter().position(u8::is_ascii_digit).map_or(at, |n| at + n);
                let range = around(digit, |byte| b"0123456789.-".contains(byte));
                let old = String::from_utf8_lossy(&bytes[range.clone()]).parse().unwrap_or(1.0);
                (range, format!("{:?}", number(dice, old)).trim_end_matches(".0").into())
            }
        };
        bytes.splice(range, new);
    }
}

/// The JSON pointer of every value under this one.
fn pointers(value: &Value) -> Vec<String> {
    let children: Vec<_> = match value {
        Value::Array(items) => items.iter().enumerate().map(|(n, item)| (format!("/{n}"), item)).collect(),
        Value::Object(table) => table.iter().map(|(key, item)| (format!("/{key}"), item)).collect(),
        _ => Vec::new(),
    };
    let with_own = |(key, child): (String, &Value)| {
        [String::new()].into_iter().chain(pointers(child)).map(move |rest| key.clone() + &rest)
    };
    children.into_iter().flat_map(with_own).collect()
}

/// A new value for `old`, mostly of its own type.
fn altered(dice: &mut Dice, old: &Value) -> Value {
    match old {
        _ if dice.one_in(20) => {
            dice.pick(&[json!([]), json!({}), json!(""), json!(true), json!(1), json!([old])])
        }
        Value::Number(old) => match number(dice, old.as_f64().unwrap()) {
            new if !old.is_f64() && new.abs() >= 1.0 && new < 9e18 => json!(new as i64),
            new => json!(new.clamp(f64::MIN, f64::MAX)),
        },
        Value::Array(items) if !items.is_empty() => {
            let count = dice.pick(&[0, 1, items.len() - 1, items.len() + 1, 2 * items.len(), 17, 101]);
            items.iter().cycle().take(count).cloned().collect()
        }
        Value::Object(table) => table.clone().into_iter().filter(|_| !dice.one_in(3)).collect(),
        Value::Bool(flag) => json!(!flag),
        _ => json!(number(dice, 1.0)),
    }
}

fn alter(dice: &mut Dice, document: &mut Value) {
    let is_worth =
        |dice: &mut Dice, pointer: &String| document.pointer(pointer).unwrap().is_number() || dice.one_in(3);
    let places: Vec<_> = pointers(document).into_iter().filter(|pointer| is_worth(dice, pointer)).collect();
    if !places.is_empty() {
        let place = document.pointer_mut(&dice.pick(&places)).unwrap();
        *place = altered(dice, place);
    }
}

fn any_small_case(dice: &mut Dice) -> String {
    let (_, family) = dice.pick(&FAMILIES);
    small_case(dice, family)
}

fn any_case(dice: &mut Dice) -> String {
    if dice.one_in(3) { dice.pick(presets()).text.to_owned() } else { any_small_case(dice) }
}

fn any_document(dice: &mut Dice) -> Value {
    toml::from_str(&any_case(dice)).unwrap()
}

/// What the shells do with a simulation.
fn drive(mut simulation: Simulation) -> Result<(), Error> {
    step_soundly(&mut simulation, 2)?;
    _ = (simulation.walls(), simulation.profiles(), simulation.mean_field(), simulation.checkpoint());
    Ok(())
}

/// What they do with a case.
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

fn valid_case(dice: &mut Dice, keep: Keep<'_>) -> Result<(), Error> {
    let text = any_small_case(dice);
    keep(text.as_bytes());
    step_soundly(&mut Simulation::with_memory_limit(&case(&text), 4 * MEMORY)?, 6)
}

fn toml_case(dice: &mut Dice, keep: Keep<'_>) -> Result<(), Error> {
    let mut bytes = any_case(dice).into_bytes();
    garble(dice, &mut bytes);
    open_file("case.toml", &bytes, keep)
}

fn json_case(dice: &mut Dice, keep: Keep<'_>) -> Result<(), Error> {
    let mut document = any_document(dice);
    (0..=dice.below(3)).for_each(|_| alter(dice, &mut document));
    let mut bytes = document.to_string().into_bytes();
    if dice.one_in(8) {
        garble(dice, &mut bytes);
    }
    open_file("case.json", &bytes, keep)?;
    if dice.one_in(4) {
        Stability::new(&Case::parse("case.json", &bytes)?, Dispersion::Exact)?.most_unstable();
    }
    Ok(())
}

/// Gives one case the keys of another.
fn changed_case(dice: &mut Dice, keep: Keep<'_>) -> Result<(), Error> {
    let (mut case, donor) = (case(&any_case(dice)), any_document(dice));
    for _ in 0..=dice.below(2) {
        let pointer = dice.pick(&pointers(&donor));
        let own = donor.pointer(&pointer).unwrap();
        let value = toml::Value::try_from(if dice.one_in(2) { altered(dice, own) } else { own.clone() });
        let mut texts = [pointer.replace('/', "."), value.map_or(String::new(), |value| value.to_string())]
            .map(String::into_bytes);
        if dice.one_in(6) {
            let which = dice.below(2);
            garble(dice, &mut texts[which]);
        }
        keep(&texts.join(&b'='));
        case.set(&String::from_utf8_lossy(&texts[0]), &String::from_utf8_lossy(&texts[1]))?;
    }
    keep(case.to_toml().as_bytes());
    open(&case)
}

fn expression(dice: &mut Dice, variable: &str, depth: usize) -> String {
    let mut part = || expression(dice, variable, depth - 1);
    let [a, b] =
        if depth == 0 { [variable.to_owned(), format!("{:?}", number(dice, 1.0))] } else { [part(), part()] };
    match dice.below(5) {
        0 => a,
        1 => format!(
            "{}({a})",
            dice.pick(&["sin", "tan", "acos", "cosh", "exp", "ln", "sqrt", "abs", "erf", "-"])
        ),
        2 => format!("{}({a}, {b})", dice.pick(&["min", "max", "atan2"])),
        _ => format!("({a} {} {b})", dice.pick(&["+", "-", "*", "/", "^"])),
    }
}

fn formula(dice: &mut Dice, keep: Keep<'_>) -> Result<(), Error> {
    let plane =
        "solver.spacing = 0.2\nvorticity = [{ kind = 'formula', omega = 'x', min = [-1, -1], max = [1, 1] }]
        theory = [{ column = 'energy', label = '', formula = 't' }]";
    let space = "dimensions = 3
        vorticity = [{ kind = 'curve', x = 'cos(s)', y = 'sin(s)', z = '0', circulation = 1, core.radius = 0.1 }]";
    let (text, path, variable) = dice.pick(&[
        (plane, "vorticity.0.omega", "x"),
        (plane, "theory.0.formula", "t"),
        (plane, "viscosity", "pi"),
        (space, "vorticity.0.z", "sin(s)"),
    ]);
    let depth = dice.below(4);
    let mut bytes = expression(dice, variable, depth).into_bytes();
    if dice.one_in(3) {
        garble(dice, &mut bytes);
    }
    let mut case = case(&format!("time.end = 1\n{text}"));
    case.set(path, &toml::Value::from(&*String::from_utf8_lossy(&bytes)).to_string())?;
    keep(case.to_toml().as_bytes());
    open(&case)
}

/// The contents of a checkpoint, or of a recording's index.
struct Container {
    header: Value,
    /// Each with the bytes in one of its numbers.
    arrays: Vec<(u8, Vec<f64>)>,
}

fn take_length(bytes: &mut &[u8]) -> usize {
    u64::from_le_bytes(bytes.split_off(..8).unwrap().try_into().unwrap()) as usize
}

impl Container {
    fn new(bytes: &[u8]) -> Self {
        let (mut rest, mut arrays) = (&bytes[12..bytes.len() - 4], Vec::new());
        let length = take_length(&mut rest);
        let header = serde_json::from_slice(rest.split_off(..length).unwrap()).unwrap();
        while !rest.is_empty() {
            let (count, width) = (take_length(&mut rest), *rest.split_off_first().unwrap());
            let value = |bytes: &[u8]| {
                bytes
                    .try_into()
                    .map_or_else(|_| f32::from_le_bytes(bytes.try_into().unwrap()).into(), f64::from_le_bytes)
            };
            let values = rest.split_off(..count * usize::from(width)).unwrap().chunks(width.into());
            arrays.push((width, values.map(value).collect()));
        }
        Self { header, arrays }
    }

    fn alter(&mut self, dice: &mut Dice) {
        let which = dice.below(self.arrays.len());
        let values = &mut self.arrays[which].1;
        let (len, at) = (values.len(), dice.below(values.len()));
        match dice.below(8) {
            0 => alter(dice, &mut self.header),
            1 => values.resize(dice.pick(&[0, at, len / 2, len + 1, len + 6, 2 * len]), 1.0),
            _ if len == 0 => values.resize(dice.below(25), number(dice, 1.0)),
            2 => values[at] = dice.pick(&[f64::NAN, f64::INFINITY, f64::NEG_INFINITY]),
            3 => values.fill(number(dice, 1.0)),
            _ => values[at] = number(dice, values[at]),
        }
    }

    /// With a checksum that fits.
    fn sealed(&self) -> Vec<u8> {
        let header = self.header.to_string();
        let mut bytes =
            [b"WAKELAB\0\x01\0\0\0", &(header.len() as u64).to_le_bytes()[..], header.as_bytes()].concat();
        for (width, values) in &self.arrays {
            bytes.extend((values.len() as u64).to_le_bytes().into_iter().chain([*width]));
            for &value in values {
                if *width == 4 {
                    bytes.extend((value as f32).to_le_bytes())
                } else {
                    bytes.extend(value.to_le_bytes())
                }
            }
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }
}

fn fixture(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)).unwrap()
}

/// The checkpoint of a fixture, changed under a right checksum, and its case.
fn forged_checkpoint(name: &str, change: impl FnOnce(&mut Container)) -> (Case, Vec<u8>) {
    let mut container = Container::new(&fixture(&format!("{name}-1.wakelab")));
    change(&mut container);
    (Case::parse("case.toml", &fixture(&format!("{name}.toml"))).unwrap(), container.sealed())
}

fn checkpoint(dice: &mut Dice, keep: Keep<'_>) -> Result<(), Error> {
    let name = dice.pick(&["vic", "volume", "particles", "filaments", "channel", "walk", "body", "stages"]);
    let (case, mut bytes) =
        forged_checkpoint(name, |container| (0..=dice.below(2)).for_each(|_| container.alter(dice)));
    if dice.one_in(8) {
        bytes.truncate(bytes.len() - 4);
        garble(dice, &mut bytes);
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    }
    keep(&bytes);
    let case = if dice.one_in(2) { Case::parse("checkpoint.wakelab", &bytes)? } else { case };
    drive(Simulation::resume(&case, &bytes, 4 * MEMORY)?)
}

fn recording(dice: &mut Dice, keep: Keep<'_>) -> Result<(), Error> {
    let file = fixture("replay-1.wakelab");
    let mut rest = &file[12..];
    let length = take_length(&mut rest);
    let mut index = Container::new(rest.split_off(..length).unwrap());
    let mut pictures: Vec<_> =
        index.arrays[1].1.iter().map(|&len| rest.split_off(..len as usize).unwrap().to_vec()).collect();
    let which = dice.below(pictures.len());
    match dice.below(3) {
        0 => index.alter(dice),
        1 => alter(dice, &mut index.header),
        _ => {
            let mut plain = miniz_oxide::inflate::decompress_to_vec(&pictures[which]).unwrap();
            garble(dice, &mut plain);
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
    if let Picture::Grid(lattice, values) = recording.picture(which)? {
        assert_eq!(lattice.size.iter().product::<usize>(), values.len());
        assert!(values.iter().all(|value| value.is_finite()));
    }
    Ok(())
}

fn survey(dice: &mut Dice, keep: Keep<'_>) -> Result<(), Error> {
    let format = dice.below(6);
    let mut bytes = crate::properties::small_survey(format).into_bytes();
    garble(dice, &mut bytes);
    keep(&bytes);
    let mut options = SurveyOptions::default();
    match dice.below(12) {
        0 => options.mirror = Some(number(dice, 3.0)),
        1 => options.length_scale = Some(number(dice, 1.0)),
        2 => options.velocity_scale = Some(number(dice, 1.0)),
        3 => {
            options.columns =
                Some(dice.pick(&["x,y,-,u,v", "y,z,v,w", "u=5,valid=6", "x,y,z,u,v,w"]).to_owned())
        }
        4 => options.plane = Some(dice.pick(&["z=0", "x=1", "zone=1"]).to_owned()),
        5 => options.keep_outliers = true,
        6 => return open(&Case::parse("survey.txt", &bytes)?),
        _ => {}
    }
    let fit = Fit::new("survey.txt", &bytes, &options)?;
    assert!(!format!("{fit:?}").contains("NaN"), "the fit has a NaN");
    Estimate::new(&Case::parse("fit.toml", fit.to_case("Fit")?.as_bytes())?).map(drop)
}

/// As a file alone, or as the body of a coarse case.
fn body(dice: &mut Dice, name: &str, mut bytes: Vec<u8>, text: &str, keep: Keep<'_>) -> Result<(), Error> {
    if !dice.one_in(4) {
        garble(dice, &mut bytes);
    }
    keep(&bytes);
    if dice.one_in(2) {
        return open(&Case::parse(name, &bytes)?);
    }
    let mut case = case(&format!(
        "time.end = 1\nviscosity = 0.05\nbodies = [{{ shape = 'file', path = '{name}' }}]\n{text}"
    ));
    case.attach(name, &bytes);
    open(&case)
}

fn outline(dice: &mut Dice, keep: Keep<'_>) -> Result<(), Error> {
    let point = |n: i32| {
        let (sin, cos) = (f64::from(n) * std::f64::consts::PI / 8.0).sin_cos();
        format!("{:.4} {:.4}\n", 0.5 + 0.5 * cos, 0.3 * sin)
    };
    let text = if dice.one_in(2) {
        format!("Selig\n{}", (0..=16).map(point).collect::<String>())
    } else {
        format!("Lednicer\n9. 9.\n\n{}", (0..=8).rev().chain(8..=16).map(point).collect::<String>())
    };
    let channel = "domain.x = { min = -1, max = 2, periodic = true }
        domain.y = { min = -1, max = 1, low = 'wall', high = 'wall' }";
    let around = format!("freestream = [1, 0]\nsolver.spacing = 0.1\n{}", dice.pick(&["", channel]));
    body(dice, "outline.dat", text.into(), &around, keep)
}

fn mesh(dice: &mut Dice, keep: Keep<'_>) -> Result<(), Error> {
    let [text, binary] = crate::bodies::octahedron(8);
    // A corner that moves in all its triangles leaves the mesh closed.
    let corner = format!(" {:e} ", number(dice, 0.5));
    let moved = String::from_utf8_lossy(&text).replace(" 5e-1 ", &corner).into_bytes();
    let bytes = dice.pick(&[text, binary, moved]);
    body(
        dice,
        "mesh.stl",
        bytes,
        "dimensions = 3\nfreestream = [1, 0, 0]\nsolver = { method = 'particles', spacing = 0.24 }",
        keep,
    )
}

fn ezvortex(dice: &mut Dice, keep: Keep<'_>) -> Result<(), Error> {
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
    let mut bytes = dice.pick(&*FILES);
    garble(dice, &mut bytes);
    if !dice.one_in(4) {
        return open_file("file.dat", &bytes, keep);
    }
    keep(&bytes);
    let mut task =
        Case::parse("task.dat", str::from_utf8(&FILES[0]).unwrap().replace("65,1", "17,2").as_bytes())?;
    task.attach("ic.dat", &bytes);
    open(&task)
}

/// Tries an input, and returns its reader's name and whether it ran.
fn attempt(number: u64, keep: Keep<'_>) -> (&'static str, bool) {
    let (name, reader) = READERS[(number % READERS.len() as u64) as usize];
    (name, reader(&mut Dice::new(number), keep).is_ok())
}

#[test]
fn every_reader_runs_some_inputs_and_refuses_the_others() {
    let named =
        |n| panic::catch_unwind(|| attempt(n, &|_| ())).unwrap_or_else(|_| panic!("input {n} is faulty"));
    let outcomes: Vec<_> = (0..440).map(named).collect();
    for (name, _) in &READERS[1..] {
        assert!(outcomes.contains(&(name, true)) && outcomes.contains(&(name, false)), "{name}");
    }
}

#[test]
fn a_checkpoint_whose_numbers_do_not_fit_is_damaged() {
    // The arrays are the history, the clock, and then the solver's.
    let changes: [(_, fn(&mut Container)); 6] = [
        ("vic", |file| file.arrays[4].1[100] = f64::NAN),
        ("volume", |file| file.arrays[4].1.fill(1e300)),
        ("channel", |file| file.arrays[1].1[0] = 0.75),
        ("particles", |file| file.arrays[1].1[1] = 1e30),
        ("body", |file| file.header["steps"] = u64::MAX.into()),
        ("filaments", |file| file.arrays[2].1[0] = -1e9),
    ];
    for (name, change) in changes {
        let (case, bytes) = forged_checkpoint(name, change);
        let error = Simulation::resume(&case, &bytes, 4 * MEMORY).expect_err(name);
        assert!(error.to_string().contains("damaged"), "{name}: {error}");
    }
}

#[test]
fn a_step_that_fails_after_walls_have_widened_the_grid_changes_nothing() {
    // So strong a flux from the body throws particles through the ground.
    let (case, bytes) = forged_checkpoint("body", |file| file.arrays[6].1.fill(1e6));
    let mut simulation = Simulation::resume(&case, &bytes, 4 * MEMORY).unwrap();
    let before = simulation.checkpoint();
    assert!(simulation.step().is_err() && simulation.checkpoint() == before);
}

fn range(variable: &str) -> Option<Range<u64>> {
    let text = env::var(variable).ok()?;
    let (from, to) = text.split_once("..")?;
    Some(from.parse().ok()?..to.parse().ok()?)
}

/// No process survives a hang or a failed allocation, so this one starts others, each for a few seconds of inputs.
#[test]
#[ignore = "it is as long as WAKELAB_FUZZ says"]
fn long() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("fuzz");
    if let Some(numbers) = range("WAKELAB_FUZZ_BATCH") {
        let began = Instant::now();
        for n in numbers.take_while(|_| began.elapsed() < Duration::from_secs(3)) {
            println!("\ninput {n}");
            let keep = |bytes: &[u8]| fs::write(folder.join(n.to_string()), bytes).unwrap();
            keep(b"");
            let (name, ran) = attempt(n, &keep);
            println!("{name} {}", if ran { "ran" } else { "refused" });
            fs::remove_file(folder.join(n.to_string())).unwrap();
        }
        return;
    }
    fs::create_dir_all(&folder).unwrap();
    let Range { mut start, end } = range("WAKELAB_FUZZ").unwrap_or(0..20_000);
    let (mut counts, mut faults) = ([[0; 2]; READERS.len()], 0);
    while start < end {
        let batch = Command::new("sh")
            .args(["-c", "ulimit -c 0; ulimit -t 10; ulimit -v 500000; exec \"$0\" --exact fuzz::long --ignored --nocapture"])
            .arg(env::current_exe().unwrap())
            .envs([("WAKELAB_FUZZ_BATCH", &*format!("{start}..{end}")), ("RAYON_NUM_THREADS", "1"), ("MALLOC_ARENA_MAX", "1")])
            .output()
            .unwrap();
        let [log, errors] = [&batch.stdout, &batch.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        for ((name, _), counts) in READERS.iter().zip(&mut counts) {
            counts[0] += log.matches(&format!("\n{name} ran")).count();
            counts[1] += log.matches(&format!("\n{name} refused")).count();
        }
        let last: u64 =
            log.lines().rev().find_map(|line| line.strip_prefix("input ")?.parse().ok()).expect(&errors);
        if !batch.status.success() {
            let cause: Vec<_> = errors.trim().lines().take(2).collect();
            println!(
                "input {last}, {}: {}: {}",
                READERS[last as usize % READERS.len()].0,
                batch.status,
                cause.join(" ")
            );
            faults += 1;
        }
        start = last + 1;
    }
    for ((name, _), [ran, refused]) in READERS.iter().zip(counts) {
        println!("{name}: {ran} ran, {refused} refused");
    }
    assert_eq!(faults, 0, "the faulty inputs are in {}", folder.display());
}
