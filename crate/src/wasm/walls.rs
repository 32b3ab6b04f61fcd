//! The arrays that the page draws along walls and across channels.

use js_sys::Float32Array;
use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::{
    simulation::{Simulation, narrow},
    to_js,
};

#[derive(Serialize)]
struct Numbers(#[serde(with = "serde_wasm_bindgen::preserve")] Float32Array);

#[derive(Serialize)]
struct Wall {
    name: String,
    points: Numbers,
    shear: Numbers,
    separations: Vec<Separation>,
}

#[derive(Serialize)]
struct Separation {
    position: [f64; 2],
    reattaches: bool,
}

#[derive(Serialize)]
struct Profile {
    x: f64,
    y: Numbers,
    velocity: Numbers,
}

fn numbers(values: &[f64]) -> Numbers {
    Numbers(narrow(values)[..].into())
}

#[wasm_bindgen]
impl Simulation {
    pub fn walls(&self) -> Result<JsValue, JsError> {
        let separation = |crate::Separation { position, reattaches }| Separation { position, reattaches };
        let wall = |crate::Wall { name, points, shear, separations }| Wall {
            name,
            points: numbers(points.as_flattened()),
            shear: numbers(shear.as_flattened()),
            separations: separations.into_iter().map(separation).collect(),
        };
        to_js(&self.0.walls().into_iter().map(wall).collect::<Vec<_>>())
    }

    pub fn profiles(&self) -> Result<JsValue, JsError> {
        let profile = |crate::Profile { x, y, velocity }| Profile {
            x,
            y: numbers(&y),
            velocity: numbers(velocity.as_flattened()),
        };
        to_js(&self.0.profiles().into_iter().map(profile).collect::<Vec<_>>())
    }
}
