//! Deserialises the typed case from its document.
//!
//! Unlike the deserialisers of `toml` and `serde_json`, this one keeps the path to a fault inside tables tagged
//! by `kind`, suggests the nearest name, and takes a formula in quotes wherever a number is expected.
//!
//! Generic code here is compiled once for each type of the case. So each method calls only the one `visit_*` that fits,
//! and leaves the rest to functions that are not generic.

use std::fmt::Display;

use serde::de::{
    self, DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess,
    Visitor,
    value::{MapAccessDeserializer, StrDeserializer},
};
use toml::{Table, Value};

use crate::{
    error::{Fault, suggest},
    formats::text::excerpt,
    numerics::arithmetic::expression::{Constants, Expression},
};

/// The key that says which variant a table is.
const TAG: &str = "kind";

/// Reads `value` as a `T`. Its formulas may use the `constants`.
pub(crate) fn deserialize<T: DeserializeOwned>(value: &Value, constants: &Constants) -> Result<T, ReadError> {
    T::deserialize(Reader { value, constants })
}

/// Why a value cannot be read. It is boxed to keep the many `Result`s of the derived code small.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.fault)]
pub(crate) struct ReadError(Box<Details>);

#[derive(Debug)]
struct Details {
    fault: Fault,
    expected: Expected,
}

/// The names that would have been accepted where the error is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Expected {
    /// The error's path ends in an unknown key, and these are the known ones.
    Keys(&'static [&'static str]),
    /// The value at the error's path is to be, or to hold, one of these.
    Names(&'static [&'static str]),
}

impl ReadError {
    #[cold]
    fn new(cause: &dyn Display, expected: Expected) -> Self {
        Self(Box::new(Details { fault: Fault::new("", cause), expected }))
    }

    #[cold]
    fn under(mut self, key: &dyn Display) -> Self {
        self.0.fault = self.0.fault.under(key);
        self
    }

    fn expecting(mut self, names: &'static [&'static str]) -> Self {
        self.0.expected = Expected::Names(names);
        self
    }

    pub fn expected(&self) -> Expected {
        self.0.expected
    }
}

impl From<ReadError> for Fault {
    fn from(error: ReadError) -> Self {
        error.0.fault
    }
}

impl de::Error for ReadError {
    fn custom<T: Display>(cause: T) -> Self {
        Self::new(&cause, Expected::Names(&[]))
    }

    fn unknown_field(name: &str, known: &'static [&'static str]) -> Self {
        Self::new(
            &format_args!("unknown key `{}`; {}", excerpt(name), suggest(name, known)),
            Expected::Keys(known),
        )
    }

    fn unknown_variant(name: &str, known: &'static [&'static str]) -> Self {
        Self::custom(format_args!("unknown value `{}`; {}", excerpt(name), suggest(name, known)))
            .expecting(known)
    }

    fn missing_field(name: &'static str) -> Self {
        Self::custom(format_args!("the key `{name}` is missing"))
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    value: &'a Value,
    constants: &'a Constants,
}

impl<'a> Reader<'a> {
    fn mismatch(self, expected: &str) -> ReadError {
        let found = match self.value {
            Value::Table(_) => "a table".to_owned(),
            Value::Array(items) => format!("a list of {}", items.len()),
            other => format!("`{}`", excerpt(&other.to_string())),
        };
        de::Error::custom(format_args!("expected {expected}, but found {found}"))
    }

    fn number(self) -> Result<f64, ReadError> {
        let number = match self.value {
            Value::Integer(number) => *number as f64,
            Value::Float(number) => *number,
            Value::String(formula) => Expression::parse(formula, &[], self.constants)
                .map_err(|cause| de::Error::custom(format_args!("expected a number or a formula: {cause}")))
                .map(|formula| formula.evaluate(&[], &mut Vec::new()))?,
            _ => return Err(self.mismatch("a number")),
        };
        if number.is_finite() {
            Ok(number)
        } else {
            Err(de::Error::custom(format_args!("must be finite, but is {number}")))
        }
    }

    fn whole_number(self) -> Result<u64, ReadError> {
        match (self.value, self.number()?) {
            (Value::Integer(whole @ 0..), _) => Ok(*whole as u64),
            (_, number) if number >= 0.0 && number.fract() == 0.0 => Ok(number as u64),
            _ => Err(self.mismatch("a whole number, 0 or more")),
        }
    }

    /// The items of a list, which must number `len` if that is given.
    #[inline(never)]
    fn items(self, len: Option<usize>) -> Result<Items<'a>, ReadError> {
        match (self.value, len) {
            (Value::Array(items), _) if len.is_none_or(|len| len == items.len()) => {
                Ok(Items { constants: self.constants, rest: items.iter().enumerate() })
            }
            (_, Some(len)) => Err(self.mismatch(&format!("a list of {len} numbers"))),
            (Value::Table(_), None) => Err(self.mismatch("a list (its heading takes double brackets)")),
            (_, None) => Err(self.mismatch("a list")),
        }
    }

    /// The entries of a table, without the key `skip`. A message names the `keys` that it may have.
    #[inline(never)]
    fn entries(self, keys: &[&str], skip: Option<&'static str>) -> Result<Entries<'a>, ReadError> {
        match self.value {
            Value::Table(table) => Ok(Entries { reader: self, rest: table.iter(), skip, key: "" }),
            _ if keys.is_empty() => Err(self.mismatch("a table")),
            _ => Err(self.mismatch(&format!("a table with the keys {}", keys.join(", ")))),
        }
    }

    /// An enum is either its variant's name, or a table whose [`TAG`] is that name.
    #[inline(never)]
    fn variant(self, names: &[&str]) -> Result<Variant<'a>, ReadError> {
        match (self.value, self.value.get(TAG)) {
            (Value::String(name), _) | (_, Some(Value::String(name))) => Ok(Variant { reader: self, name }),
            (_, Some(value)) => Err(Reader { value, ..self }.mismatch("text in quotes").under(&TAG)),
            (Value::Table(table), None) => Err(missing_tag(table)),
            _ => Err(self.mismatch(&format!("one of {}", names.join(", ")))),
        }
    }
}

/// The error for a table without a [`TAG`], which blames a misspelt one if there is any.
fn missing_tag(table: &Table) -> ReadError {
    let is_misspelt = |key: &&String| {
        key.len() <= 2 * TAG.len() && strsim::damerau_levenshtein(&key.to_ascii_lowercase(), TAG) <= 1
    };
    match table.keys().find(is_misspelt) {
        Some(key) => <ReadError as de::Error>::unknown_field(key, &[TAG]).under(key),
        None => <ReadError as de::Error>::missing_field(TAG).expecting(&[TAG]),
    }
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = ReadError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        match self.value {
            Value::String(text) => visitor.visit_str(text),
            Value::Integer(_) | Value::Float(_) => visitor.visit_f64(self.number()?),
            Value::Boolean(flag) => visitor.visit_bool(*flag),
            Value::Datetime(date) => visitor.visit_str(&date.to_string()),
            Value::Array(_) => visitor.visit_seq(self.items(None)?),
            Value::Table(_) => visitor.visit_map(self.entries(&[], None)?),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_unit()
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_f64(self.number()?)
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_u64(self.whole_number()?)
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        match self.value {
            Value::Boolean(flag) => visitor.visit_bool(*flag),
            _ => Err(self.mismatch("true or false").expecting(&["true", "false"])),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        match self.value {
            Value::String(text) => visitor.visit_str(text),
            Value::Array(_) | Value::Table(_) => Err(self.mismatch("text in quotes")),
            other => visitor.visit_string(other.to_string()),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_some(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_seq(self.items(None)?)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_seq(self.items(Some(len))?)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_map(self.entries(&[], None)?)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        keys: &[&str],
        visitor: V,
    ) -> Result<V::Value, ReadError> {
        visitor.visit_map(self.entries(keys, None)?)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        names: &[&str],
        visitor: V,
    ) -> Result<V::Value, ReadError> {
        visitor.visit_enum(self.variant(names)?)
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u32 f32 char str bytes byte_buf unit unit_struct newtype_struct tuple_struct identifier
    }
}

struct Items<'a> {
    constants: &'a Constants,
    rest: std::iter::Enumerate<std::slice::Iter<'a, Value>>,
}

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = ReadError;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, ReadError> {
        let Some((n, value)) = self.rest.next() else { return Ok(None) };
        seed.deserialize(Reader { value, constants: self.constants })
            .map(Some)
            .map_err(|error| error.under(&n))
    }
}

struct Entries<'a> {
    /// The reader of the value of `key`.
    reader: Reader<'a>,
    rest: toml::map::Iter<'a, String, Value>,
    skip: Option<&'static str>,
    key: &'a str,
}

impl Entries<'_> {
    /// Moves to the next entry, and returns whether there is one.
    #[inline(never)]
    fn advance(&mut self) -> bool {
        let next = self.rest.find(|(key, _)| Some(key.as_str()) != self.skip);
        next.map(|(key, value)| (self.key, self.reader.value) = (key, value)).is_some()
    }

    #[cold]
    fn at_key(&self, error: ReadError) -> ReadError {
        error.under(&excerpt(self.key))
    }
}

impl<'de> MapAccess<'de> for Entries<'_> {
    type Error = ReadError;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, ReadError> {
        if !self.advance() {
            return Ok(None);
        }
        seed.deserialize(StrDeserializer::new(self.key)).map(Some).map_err(|error| self.at_key(error))
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, ReadError> {
        seed.deserialize(self.reader).map_err(|error| self.at_key(error))
    }
}

struct Variant<'a> {
    reader: Reader<'a>,
    name: &'a str,
}

impl Variant<'_> {
    #[cold]
    fn at_name(&self, error: ReadError) -> ReadError {
        if self.reader.value.is_table() { error.under(&TAG) } else { error }
    }
}

impl<'de> EnumAccess<'de> for Variant<'_> {
    type Error = ReadError;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<(V::Value, Self), ReadError> {
        let variant =
            seed.deserialize(StrDeserializer::new(self.name)).map_err(|error| self.at_name(error))?;
        Ok((variant, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_> {
    type Error = ReadError;

    fn unit_variant(self) -> Result<(), ReadError> {
        if self.reader.value.is_str() { Ok(()) } else { Err(self.reader.mismatch("text in quotes")) }
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, ReadError> {
        seed.deserialize(MapAccessDeserializer::new(self.reader.entries(&[], Some(TAG))?))
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, ReadError> {
        self.reader.deserialize_tuple(len, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_map(self.reader.entries(&[], Some(TAG))?)
    }
}
