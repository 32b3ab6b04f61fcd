//! Writes the files of a run. All but the fields and the recording can be made again from the checkpoint.

use std::{
    cell::LazyCell,
    time::{Duration, Instant},
};

use wakelab::{
    Case, Error, Field, Simulation, Volume,
    internal::{Flow, OutputOptions, Overview, Pieces, Reduction, csv},
};

use super::{
    atomic::Contents,
    checkpoint,
    folder::Folder,
    history::History,
    layout::*,
    picture::{self, field::Markers},
    replay::Replay,
    series::{self, Index, Series},
    tables,
};

/// The writer of a run's files. Every rank has one, and all must call its methods together.
pub struct Results {
    pub folder: Folder,
    /// The number of rows of diagnostics that have been written.
    rows: usize,
    /// When the `.pvd` indices were last written.
    indexed: Instant,
    replay: Replay,
    history: History,
}

impl Results {
    /// Writes the first files of a new or resumed simulation, and removes those that are out of date.
    pub fn start(folder: Folder, case: &Case, simulation: &Simulation) -> Result<Self, Error> {
        let (replay, history) =
            (Replay::start(&folder, case, simulation)?, History::start(&folder, simulation)?);
        let results =
            Self { folder, rows: simulation.history().len(), indexed: Instant::now(), replay, history };
        results.folder.remove_partial_files()?;
        // Write the checkpoint first, so that a folder with any results in it can be resumed.
        results.checkpoint(simulation)?;
        [SUMMARY].into_iter().chain(LAST_GOOD).try_for_each(|stale| results.folder.remove(stale))?;
        results
            .folder
            .write(DIAGNOSTICS, &|out| csv::write_history(out, simulation.columns(), simulation.history()))?;
        let solids = simulation.solids();
        if simulation.output_options().vtk && !(solids.outlines.is_empty() && solids.triangles.is_empty()) {
            results.folder.write(BODIES, &|out| simulation.write_bodies_vtk(out))?;
        }
        if simulation.history()[results.rows - 1][0] == simulation.time() {
            results.write_fields(simulation, results.rows - 1)?;
        }
        results.write_indices(simulation)?;
        Ok(results)
    }

    /// Writes what the last step has added, if anything.
    pub fn record(&mut self, simulation: &Simulation) -> Result<(), Error> {
        // A step that ends in an addition of vortices has two rows.
        let rows = &simulation.history()[self.rows..];
        if rows.is_empty() {
            return Ok(());
        }
        self.folder
            .append(DIAGNOSTICS, &|out| csv::write(out, &mut rows.iter().map(|row| csv::row(&[], row))))?;
        self.history.add(simulation);
        self.write_fields(simulation, self.rows + rows.len() - 1)?;
        self.rows += rows.len();
        // An index lists every file, so writing it each time would take quadratic time.
        if simulation.ranks().any(self.indexed.elapsed() > Duration::from_secs(2)) {
            self.write_indices(simulation)?;
            self.indexed = Instant::now();
        }
        Ok(())
    }

    pub fn checkpoint(&self, simulation: &Simulation) -> Result<(), Error> {
        let recorded = self
            .folder
            .on_first_rank(|folder| self.replay.save(folder, simulation).and(self.history.save(folder)));
        checkpoint::save(&self.folder, simulation).and(recorded)
    }

    pub fn write_last_good(&self, simulation: &Simulation) -> Result<(), Error> {
        if let Some(patches) = simulation.patchwork() {
            return series::write_patches(&self.folder, simulation.ranks(), LAST_GOOD[0], &patches);
        }
        match (simulation.field(), simulation.volume()) {
            (Some(field), _) => self.write_field(simulation, LAST_GOOD[0], &field),
            (_, Some(volume)) => self.write_volume(simulation, LAST_GOOD[0], &volume),
            _ => self.folder.write(LAST_GOOD[1], &|out| simulation.write_filaments_vtk(out)),
        }
    }

    /// Writes the files that are due at the end of a run, even one that failed or was interrupted.
    pub fn finish(&self, simulation: &Simulation) -> Result<(), Error> {
        let (options, walls, profiles) =
            (simulation.output_options(), simulation.walls(), simulation.profiles());
        self.write_if(options.ezvortex, FINAL_CONDITION, &|out| simulation.write_ezvortex(out))?;
        self.write_if(!walls.is_empty(), SHEAR, &|out| tables::write_shear(out, &walls))?;
        self.write_if(!walls.is_empty(), SEPARATIONS, &|out| tables::write_separations(out, &walls))?;
        let surfaces = simulation.surfaces();
        self.write_if(!surfaces.is_empty(), SURFACE, &|out| {
            tables::write_surfaces(out, &surfaces, simulation.dynamic_pressure())
        })?;
        self.write_if(!profiles.is_empty(), PROFILES, &|out| tables::write_profiles(out, &profiles))?;
        if let Some(mean) = simulation.mean_field() {
            self.write_if(options.vtk, MEAN[0], &|out| mean.write_vtk(out))?;
            let title = format!("Mean: {}", simulation.title());
            self.write_if(options.png, MEAN[1], &|out| {
                picture::field::write_png(out, &title, &mean, &Markers::default(), simulation)
            })?;
        }
        self.write_indices(simulation)
    }

    fn write_if(&self, wanted: bool, name: &str, contents: Contents<'_>) -> Result<(), Error> {
        if wanted { self.folder.write(name, contents) } else { Ok(()) }
    }

    fn write_fields(&self, simulation: &Simulation, row: usize) -> Result<(), Error> {
        let OutputOptions { vtk, png, ground, particles, .. } = simulation.output_options();
        if !(simulation.fields_are_due() && (vtk || png || self.replay.is_on())) {
            return Ok(());
        }
        let write = |wanted: bool, series: Series, contents: Contents<'_>| {
            self.write_if(wanted, &series.file(row), contents)
        };
        let title = simulation.title();
        if let Some(map) = simulation.hazard_map() {
            let [table, drawing] = HAZARD;
            write(vtk, table, &|out| tables::write_hazard(out, &map))?;
            write(png, drawing, &|out| picture::hazard::write_png(out, &map, simulation))?;
        }
        let surfaces = if vtk { simulation.surfaces() } else { Vec::new() };
        write(!surfaces.is_empty(), SURFACES, &|out| simulation.write_surfaces_vtk(out, &surfaces))?;
        let (ranks, is_distributed) = (simulation.ranks(), is_distributed(simulation));
        if vtk && particles {
            let index: Index<'_> = &|out, file| simulation.write_particles_index(out, file);
            series::write_vtk(
                &self.folder,
                ranks.rank(),
                &PARTICLES.file(row),
                &|out| simulation.write_particles_vtk(out),
                Some(index).filter(|_| !ranks.is_alone()),
            )?;
        }
        if let Some(patches) = simulation.patchwork() {
            if vtk {
                series::write_patches(&self.folder, ranks, &FIELDS.file(row), &patches)?;
            }
            let overview = patches.overview(ranks);
            if patches.is_plane() {
                return self.draw_field(simulation, &overview.field(), row);
            }
            return self
                .folder
                .on_first_rank(|folder| self.draw_volume(folder, simulation, &overview.volume(), row));
        }
        if let Some(volume) = simulation.volume() {
            if vtk {
                self.write_volume(simulation, &FIELDS.file(row), &volume)?;
            }
            let overview = is_distributed.then(|| Overview::of_volume(ranks, &volume));
            let volume = overview.as_ref().map_or(volume, Overview::volume);
            return self.folder.on_first_rank(|folder| self.draw_volume(folder, simulation, &volume, row));
        }
        let Some(field) = simulation.field() else {
            self.folder
                .on_first_rank(|_| self.replay.add(simulation, Flow::Filaments(&simulation.filaments())))?;
            write(vtk, FILAMENTS, &|out| simulation.write_filaments_vtk(out))?;
            return write(png, FRAMES, &|out| {
                picture::filaments::write_png(out, title, simulation.time(), &simulation.filaments(), ground)
            });
        };
        if vtk {
            self.write_field(simulation, &FIELDS.file(row), &field)?;
        }
        let field = if is_distributed { Overview::of_field(ranks, &field).field() } else { field };
        self.draw_field(simulation, &field, row)
    }

    /// Adds a 2-D field to the recording, and writes its tracers and its frame.
    fn draw_field(&self, simulation: &Simulation, field: &Field, row: usize) -> Result<(), Error> {
        let (OutputOptions { vtk, png, layers, .. }, tracers) =
            (simulation.output_options(), simulation.tracers());
        self.folder.on_first_rank(|_| self.replay.add(simulation, Flow::Plane(field)))?;
        self.write_if(vtk && !tracers.is_empty(), &TRACERS.file(row), &|out| {
            simulation.write_tracers_vtk(out)
        })?;
        // One rank of several has only some of the particles.
        let shows_particles = png && layers.particles && simulation.ranks().is_alone();
        let markers =
            Markers { tracers, particles: if shows_particles { simulation.particles() } else { Vec::new() } };
        self.write_if(png, &FRAMES.file(row), &|out| {
            picture::field::write_png(out, simulation.title(), field, &markers, simulation)
        })
    }

    /// Adds a 3-D field to the recording and draws its frame. Only the first rank calls this.
    fn draw_volume(
        &self,
        folder: &Folder,
        simulation: &Simulation,
        volume: &Volume<'_>,
        row: usize,
    ) -> Result<(), Error> {
        let (OutputOptions { png, levels, .. }, peak) =
            (simulation.output_options(), simulation.typical_peak());
        let mut reduction = LazyCell::new(|| Reduction::new(volume));
        if self.replay.is_on() {
            self.replay.add(simulation, Flow::Volume(reduction.to(Flow::MAX_NODES)))?;
        }
        if !png {
            return Ok(());
        }
        // Draw from a reduced field, because a large run has little memory to spare.
        let field = reduction.to((volume.size.iter().product::<usize>() / 4).max(1 << 19));
        let levels = levels.unwrap_or([0.15 * peak, 0.5 * peak]);
        folder.write(&FRAMES.file(row), &|out| picture::volume::write_png(out, simulation, field, levels))
    }

    fn write_field(&self, simulation: &Simulation, file: &str, field: &Field) -> Result<(), Error> {
        self.write_grid(simulation, file, &|out| field.write_vtk(out), || {
            Pieces::of_field(simulation.ranks(), field)
        })
    }

    fn write_volume(&self, simulation: &Simulation, file: &str, volume: &Volume<'_>) -> Result<(), Error> {
        self.write_grid(simulation, file, &|out| volume.write_vtk(out), || {
            Pieces::of_volume(simulation.ranks(), volume)
        })
    }

    fn write_grid(
        &self,
        simulation: &Simulation,
        file: &str,
        contents: Contents<'_>,
        pieces: impl FnOnce() -> Pieces,
    ) -> Result<(), Error> {
        let write = |index: Option<Index<'_>>| {
            series::write_vtk(&self.folder, simulation.ranks().rank(), file, contents, index)
        };
        let Some(pieces) = is_distributed(simulation).then(pieces) else { return write(None) };
        write(Some(&|out, file| pieces.write_index(out, file)))
    }

    fn write_indices(&self, simulation: &Simulation) -> Result<(), Error> {
        let (all, history) =
            ([FIELDS, FILAMENTS, PARTICLES, TRACERS, SURFACES], &simulation.history()[..self.rows]);
        self.folder.on_first_rank(|folder| {
            all.iter().try_for_each(|series| series.write_collection(folder, history))
        })
    }
}

/// Whether each rank holds only a piece of the grid. With mesh-free particles, every rank has the same coarse grid.
fn is_distributed(simulation: &Simulation) -> bool {
    !simulation.ranks().is_alone() && !simulation.output_options().particles
}
