//! Serialises lists of numbers as typed arrays, each in one copy.

use js_sys::{Float32Array, Float64Array, Uint16Array};
use serde::{Serialize, Serializer};

use crate::display::arrays::{F32Array, F64Array, U16Array};

macro_rules! serialize_as {
    ($list:ty, $array:ty) => {
        impl Serialize for $list {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serde_wasm_bindgen::preserve::serialize(&<$array>::from(&self.0[..]), serializer)
            }
        }
    };
}

serialize_as!(F32Array, Float32Array);
serialize_as!(F64Array, Float64Array);
serialize_as!(U16Array, Uint16Array);
