//! The native tests, in one binary so that the library is linked once.

#[path = "common/clouds.rs"]
mod clouds;
#[path = "common/desk.rs"]
mod desk;
#[path = "common/dice.rs"]
mod dice;
#[path = "common/everyday.rs"]
mod everyday;
#[path = "common/flows.rs"]
mod flows;
#[path = "common/mesh_free.rs"]
mod mesh_free;
#[path = "common/published.rs"]
mod published;
#[path = "common/random_cases.rs"]
mod random_cases;
#[path = "common/surveys.rs"]
mod surveys;
#[path = "common/volumes.rs"]
mod volumes;
#[path = "common/walled.rs"]
mod walled;

mod allocation;
mod command_line;
mod common;
mod formats;
mod mpi;
mod physics;
mod real_data;
