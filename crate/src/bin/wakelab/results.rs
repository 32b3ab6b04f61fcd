//! The files of a run. Apart from the fields and the recording, all can be made again from the checkpoint.

use std::{
    io::{self, Write},
    time::{Duration, Instant},
};

use wakelab::{
    Case, Error, Simulation,
    internal::{Flow, OutputOptions},
};

use crate::{
    folder::Folder,
    picture,
    replay::{REPLAY, Replay},
    tables,
};

pub const CHECKPOINT: &str = "checkpoint.wakelab";
pub const SUMMARY: &str = "summary.json";
const DIAGNOSTICS: &str = "diagnostics.csv";
const FINAL_CONDITION: &str = "fc.dat";
const LAST_GOOD: [&str; 2] = ["last_good.vti", "last_good.vtp"];
const BODIES: &str = "bodies.vtp";

/// What a flow with walls leaves when a run ends.
const SHEAR: &str = "wall_shear.csv";
const SEPARATIONS: &str = "separations.csv";
const PROFILES: &str = "profiles.csv";
const MEAN: [&str; 2] = ["mean.vti", "mean.png"];

/// Files numbered by their row of the diagnostics.
struct Series {
    name: &'static str,
    extension: &'static str,
}

const FIELDS: Series = Series { name: "fields", extension: "vti" };
const FILAMENTS: Series = Series { name: "filaments", extension: "vtp" };
const PARTICLES: Series = Series { name: "particles", extension: "vtp" };
const TRACERS: Series = Series { name: "tracers", extension: "vtp" };
const FRAMES: Series = Series { name: "frames", extension: "png" };
const HAZARD: [Series; 2] =
    [Series { name: "hazard", extension: "csv" }, Series { name: "hazard", extension: "png" }];

impl Series {
    fn file(&self, row: usize) -> String {
        format!("{0}/{0}_{row:05}.{1}", self.name, self.extension)
    }

    fn index(&self) -> String {
        format!("{}.pvd", self.name)
    }

    fn row_of(&self, file: &str) -> Option<usize> {
        file.rsplit(['_', '.']).nth(1)?.parse().ok().filter(|&row| self.file(row) == file)
    }
}

/// The files that an earlier run left, the checkpoint last.
pub fn earlier(folder: &Folder) -> Vec<String> {
    let mut files = Vec::new();
    for series in [FIELDS, FILAMENTS, PARTICLES, TRACERS, FRAMES].into_iter().chain(HAZARD) {
        files.extend(folder.list(series.name).filter(|file| series.row_of(file).is_some()));
    }
    let single = [FIELDS.index(), FILAMENTS.index(), PARTICLES.index(), TRACERS.index()].into_iter().chain(
        [SHEAR, SEPARATIONS, PROFILES, BODIES]
            .into_iter()
            .chain(MEAN)
            .chain(LAST_GOOD)
            .chain([SUMMARY, DIAGNOSTICS, FINAL_CONDITION, REPLAY, CHECKPOINT])
            .map(str::to_owned),
    );
    files.extend(single.filter(|file| folder.has(file)));
    files
}

type Contents<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

pub struct Results {
    pub folder: Folder,
    /// Rows written.
    rows: usize,
    indexed: Instant,
    replay: Replay,
}

impl Results {
    /// Brings the folder into line with a new or a resumed simulation.
    pub fn start(folder: Folder, case: &Case, simulation: &Simulation) -> Result<Self, Error> {
        let replay = Replay::start(&folder, case, simulation)?;
        let results = Self { folder, rows: simulation.history().len(), indexed: Instant::now(), replay };
        // First, so that whatever else is in the folder can be resumed.
        results.checkpoint(simulation)?;
        [SUMMARY, LAST_GOOD[0], LAST_GOOD[1]]
            .into_iter()
            .try_for_each(|stale| results.folder.remove(stale))?;
        results.folder.write(DIAGNOSTICS, |out| {
            writeln!(out, "{}", simulation.columns().join(","))?;
            simulation.history().iter().try_for_each(|row| out.write_all(tables::line(row).as_bytes()))
        })?;
        let solids = simulation.solids();
        if simulation.output_options().vtk && !(solids.outlines.is_empty() && solids.triangles.is_empty()) {
            results.folder.write(BODIES, |out| simulation.write_bodies_vtk(out))?;
        }
        if simulation.history()[results.rows - 1][0] == simulation.time() {
            results.write_fields(simulation, results.rows - 1)?;
        }
        results.write_indices(simulation)?;
        Ok(results)
    }

    /// Writes what the last step has added, if anything.
    pub fn record(&mut self, simulation: &Simulation) -> Result<(), Error> {
        let Some(row) = simulation.history().get(self.rows) else { return Ok(()) };
        self.folder.append(DIAGNOSTICS, &tables::line(row))?;
        self.write_fields(simulation, self.rows)?;
        self.rows += 1;
        // An index lists every file, so writing it each time would take quadratic time.
        if self.indexed.elapsed() > Duration::from_secs(2) {
            self.write_indices(simulation)?;
            self.indexed = Instant::now();
        }
        Ok(())
    }

    pub fn checkpoint(&self, simulation: &Simulation) -> Result<(), Error> {
        let recorded = self.replay.save(&self.folder, simulation, simulation.stop_reason());
        self.folder.write(CHECKPOINT, |out| simulation.write_checkpoint(out)).and(recorded)
    }

    pub fn write_last_good(&self, simulation: &Simulation) -> Result<(), Error> {
        match (simulation.field(), simulation.volume()) {
            (Some(field), _) => self.folder.write(LAST_GOOD[0], |out| field.write_vtk(out)),
            (_, Some(volume)) => self.folder.write(LAST_GOOD[0], |out| volume.write_vtk(out)),
            _ => self.folder.write(LAST_GOOD[1], |out| simulation.write_filaments_vtk(out)),
        }
    }

    /// Writes what is due only when a run ends, however it does.
    pub fn finish(&self, simulation: &Simulation) -> Result<(), Error> {
        let (options, walls, profiles) =
            (simulation.output_options(), simulation.walls(), simulation.profiles());
        self.write_if(options.ezvortex, FINAL_CONDITION, &|out| simulation.write_ezvortex(out))?;
        self.write_if(!walls.is_empty(), SHEAR, &|out| tables::write_shear(out, &walls))?;
        self.write_if(!walls.is_empty(), SEPARATIONS, &|out| tables::write_separations(out, &walls))?;
        self.write_if(!profiles.is_empty(), PROFILES, &|out| tables::write_profiles(out, &profiles))?;
        if let Some(mean) = simulation.mean_field() {
            self.write_if(options.vtk, MEAN[0], &|out| mean.write_vtk(out))?;
            let title = format!("Mean: {}", simulation.title());
            self.write_if(options.png, MEAN[1], &|out| {
                picture::field::write_png(out, &title, &mean, &[], simulation)
            })?;
        }
        self.write_indices(simulation)
    }

    fn write_if(&self, wanted: bool, name: &str, contents: Contents<'_>) -> Result<(), Error> {
        if wanted { self.folder.write(name, contents) } else { Ok(()) }
    }

    fn write_fields(&self, simulation: &Simulation, row: usize) -> Result<(), Error> {
        let OutputOptions { vtk, png, levels, ground, particles, .. } = simulation.output_options();
        if !(simulation.fields_are_due() && (vtk || png || self.replay.is_on())) {
            return Ok(());
        }
        let write = |wanted: bool, series: Series, contents: Contents<'_>| {
            self.write_if(wanted, &series.file(row), contents)
        };
        let (title, tracers, peak) = (simulation.title(), simulation.tracers(), simulation.typical_peak());
        if let Some(map) = simulation.hazard_map() {
            let [table, drawing] = HAZARD;
            write(vtk, table, &|out| tables::write_hazard(out, &map))?;
            write(png, drawing, &|out| picture::hazard::write_png(out, &map, simulation))?;
        }
        write(vtk && particles, PARTICLES, &|out| simulation.write_particles_vtk(out))?;
        if let Some(volume) = simulation.volume() {
            self.replay.add(simulation, Flow::Volume(&volume))?;
            write(vtk, FIELDS, &|out| volume.write_vtk(out))?;
            let levels = levels.unwrap_or([0.15 * peak, 0.5 * peak]);
            return write(png, FRAMES, &|out| {
                picture::volume::write_png(out, title, &volume, levels, &simulation.solids().triangles)
            });
        }
        let Some(field) = simulation.field() else {
            self.replay.add(simulation, Flow::Filaments(&simulation.filaments()))?;
            write(vtk, FILAMENTS, &|out| simulation.write_filaments_vtk(out))?;
            return write(png, FRAMES, &|out| {
                picture::filaments::write_png(out, title, simulation.time(), &simulation.filaments(), ground)
            });
        };
        self.replay.add(simulation, Flow::Plane(&field))?;
        write(vtk, FIELDS, &|out| field.write_vtk(out))?;
        write(vtk && !tracers.is_empty(), TRACERS, &|out| simulation.write_tracers_vtk(out))?;
        write(png, FRAMES, &|out| picture::field::write_png(out, title, &field, &tracers, simulation))
    }

    fn write_indices(&self, simulation: &Simulation) -> Result<(), Error> {
        for series in [FIELDS, FILAMENTS, PARTICLES, TRACERS] {
            let mut rows: Vec<_> =
                self.folder.list(series.name).filter_map(|file| series.row_of(&file)).collect();
            rows.retain(|&row| row < self.rows);
            rows.sort_unstable();
            if rows.is_empty() {
                continue;
            }
            self.folder.write(&series.index(), |out| {
                writeln!(
                    out,
                    "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>"
                )?;
                for row in rows {
                    writeln!(
                        out,
                        r#"<DataSet timestep="{:?}" file="{}"/>"#,
                        simulation.history()[row][0],
                        series.file(row)
                    )?;
                }
                writeln!(out, "</Collection>\n</VTKFile>")
            })?;
        }
        Ok(())
    }
}
