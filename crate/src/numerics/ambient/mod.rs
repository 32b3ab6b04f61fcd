//! The air round a wake: its turbulence, its wind, and the buoyancy of what the wake carries down.

mod crosswind;
mod eddies;
mod oval;

pub(crate) use self::{
    crosswind::Crosswind,
    eddies::{Eddies, VonKarman},
    oval::{Air, Oval, STIFFNESS},
};
