//! Every file that the program reads or writes, with malformed and oversized input.

mod additions;
mod airfoil_files;
mod bad_input;
mod checkpoints;
mod editing;
mod fuzz;
mod keys;
mod limits;
mod meshes;
mod replay;
mod survey_exports;
mod weather;
