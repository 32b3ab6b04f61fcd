//! The numerical settings that each solver reads, and the values that a run has for them.

use super::spec::{Boundaries, DiffusionScheme, Method, Spec};

impl Spec {
    /// The solver, as the subject of a sentence.
    pub(super) fn solver_name(&self) -> &'static str {
        match self.method() {
            Method::Vic if self.is_channel() => "this channel",
            Method::Vic => "this grid",
            Method::Particles if self.solver.blobs => "a run of blobs",
            Method::Particles => "this run of particles",
            Method::Filaments => "a run of filaments",
        }
    }

    /// The paths of the settings that its solver reads.
    pub(super) fn settings(&self) -> impl Iterator<Item = &'static str> {
        let (solver, method, is_channel) = (&self.solver, self.method(), self.is_channel());
        let [grid, particles, filaments] =
            [Method::Vic, Method::Particles, Method::Filaments].map(|m| m == method);
        let (open, lattice) = (grid && !is_channel, particles && !solver.blobs);
        let (walk, in_space) = (solver.diffusion == DiffusionScheme::RandomWalk, self.dimensions() == 3);
        let groups: [(bool, &[&str]); 14] = [
            (true, &["solver.method", "time.step", "time.strain_limit", "output.every"]),
            (grid || lattice, &["solver.spacing"]),
            (open || lattice || walk, &["solver.cutoff"]),
            (open || particles, &["solver.precision"]),
            ((grid && !walk) || lattice, &["solver.remeshing"]),
            (open, &["solver.interpolation", "solver.margin", "solver.poisson", "solver.subdomains"]),
            (open && in_space, &["solver.projection_every"]),
            (is_channel, &["solver.diffusion", "solver.wall_formula"]),
            (is_channel && walk, &["solver.seed", "solver.max_circulation"]),
            (particles, &["solver.blobs", "solver.kernel"]),
            (
                lattice,
                &[
                    "solver.overlap",
                    "solver.redistribute",
                    "solver.redistribute_every",
                    "solver.drop_budget",
                    "solver.stretched_lattice",
                ],
            ),
            (lattice && in_space, &["solver.stretching_form", "solver.relaxation", "solver.relax_every"]),
            (
                !grid || (open && solver.poisson == Boundaries::Multipole),
                &["solver.summation", "solver.tolerance", "solver.criterion"],
            ),
            (
                filaments,
                &[
                    "solver.nodes",
                    "solver.equation",
                    "solver.kernel",
                    "solver.core",
                    "solver.stretching",
                    "solver.derivatives",
                    "solver.scheme",
                    "solver.in_place",
                    "solver.redistribute",
                    "solver.filter",
                ],
            ),
        ];
        groups.into_iter().filter(|(is_read, _)| *is_read).flat_map(|(_, paths)| paths).copied()
    }
}

#[cfg(feature = "cli")]
impl super::Case {
    /// The settings of `setup` that the case leaves out, each with the value that was chosen.
    pub(crate) fn defaults(&self, setup: &super::Setup) -> Vec<(&'static str, serde_json::Value)> {
        use serde_json::{Value, json};

        use super::setup::Start;

        let (spec, plain) = (&setup.spec, json!(setup.spec.solver));
        let value = |path: &'static str| match path {
            "solver.method" => json!(spec.method()),
            "time.step" => json!("automatic"),
            "time.strain_limit" => json!(spec.strain_limit()),
            "output.every" => json!(setup.every()),
            "solver.spacing" => json!(setup.spacing()[0]),
            "solver.cutoff" | "solver.drop_budget" => json!(spec.cutoff()),
            "solver.tolerance" => json!(spec.tolerance()),
            "solver.interpolation" => json!(setup.interpolation()),
            "solver.kernel" => json!(spec.kernel()),
            "solver.redistribute_every" => json!(spec.redistribute_every()),
            "solver.derivatives" => json!(spec.derivatives()),
            "solver.stretching" => json!(spec.stretching()),
            "solver.nodes" => match &setup.start {
                Start::Filaments(start) => {
                    let counts: Vec<_> =
                        start.strands.iter().map(|strand| strand.curve.nodes.len()).collect();
                    if counts.iter().all(|&count| count == counts[0]) {
                        json!(counts[0])
                    } else {
                        json!(counts)
                    }
                }
                _ => Value::Null,
            },
            _ => plain[path.trim_start_matches("solver.")].clone(),
        };
        spec.settings().filter(|path| !self.states(path)).map(|path| (path, value(path))).collect()
    }
}
