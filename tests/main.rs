//! The native tests, in one binary so that the library is linked once.

#[path = "common/atmosphere_flows.rs"]
mod atmosphere_flows;
#[path = "common/body_flows.rs"]
mod body_flows;
#[path = "common/clouds.rs"]
mod clouds;
#[path = "common/default_cases.rs"]
mod default_cases;
#[path = "common/particle_flows.rs"]
mod particle_flows;
#[path = "common/plane_flows.rs"]
mod plane_flows;
#[path = "common/published.rs"]
mod published;
#[path = "common/random_cases.rs"]
mod random_cases;
#[path = "common/rng.rs"]
mod rng;
#[path = "common/sandbox.rs"]
mod sandbox;
#[path = "common/surveys.rs"]
mod surveys;
#[path = "common/volume_flows.rs"]
mod volume_flows;
#[path = "common/wall_flows.rs"]
mod wall_flows;

mod allocation;
mod command_line;
mod common;
mod formats;
mod mpi;
mod physics;
mod real_data;
