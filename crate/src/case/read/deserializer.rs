//! Reads the typed case from its document.
//!
//! Unlike the deserialisers of `toml` and `serde_json`, this one keeps the path to a fault inside tables tagged
//! by `kind`, suggests the nearest name, and takes a formula in quotes wherever a number is expected.

use serde::de::{
    self, DeserializeSeed, Deserializer, EnumAccess, IntoDeserializer, MapAccess, SeqAccess, VariantAccess,
    Visitor, value::StrDeserializer,
};
use toml::{Table, Value};

use crate::{
    error::{Fault, suggest},
    formats::text::excerpt,
    numerics::arithmetic::expression::{Constants, Expression},
};

/// The key that says which variant a table is.
const TAG: &str = "kind";

#[derive(Clone, Copy)]
pub(crate) struct Reader<'a> {
    pub value: &'a Value,
    pub constants: &'a Constants,
}

impl std::fmt::Display for Fault {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.path.is_empty() {
            write!(out, "{}", self.cause)
        } else {
            write!(out, "{}: {}", self.path, self.cause)
        }
    }
}

impl std::error::Error for Fault {}

impl de::Error for Fault {
    fn custom<T: std::fmt::Display>(cause: T) -> Self {
        Self::new("", cause.to_string())
    }

    fn unknown_field(name: &str, known: &'static [&'static str]) -> Self {
        Self {
            choices: known,
            ..Self::custom(format!("unknown key `{}`; {}", excerpt(name), suggest(name, known)))
        }
    }

    fn unknown_variant(name: &str, known: &'static [&'static str]) -> Self {
        Self {
            choices: known,
            ..Self::custom(format!("unknown value `{}`; {}", excerpt(name), suggest(name, known)))
        }
    }

    fn missing_field(name: &'static str) -> Self {
        Self::custom(format!("the key `{name}` is missing"))
    }
}

impl<'a> Reader<'a> {
    pub fn number(self) -> Result<f64, Fault> {
        let number = match self.value {
            Value::Integer(number) => *number as f64,
            Value::Float(number) => *number,
            Value::String(formula) => Expression::parse(formula, &[], self.constants)
                .map_err(|cause| Fault::new("", format!("expected a number or a formula: {cause}")))?
                .evaluate(&[], &mut Vec::new()),
            _ => return Err(self.mismatch("a number")),
        };
        if number.is_finite() {
            Ok(number)
        } else {
            Err(Fault::new("", format!("must be finite, but is {number}")))
        }
    }

    fn mismatch(self, expected: &str) -> Fault {
        let found = match self.value {
            Value::Table(_) => "a table".to_owned(),
            Value::Array(items) => format!("a list of {}", items.len()),
            other => format!("`{}`", excerpt(&other.to_string())),
        };
        Fault::new("", format!("expected {expected}, but found {found}"))
    }

    fn entries(self, table: &'a Table, skip: Option<&'static str>) -> Entries<'a> {
        Entries { reader: self, rest: table.iter(), skip, key: "" }
    }
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.value {
            Value::String(text) => visitor.visit_str(text),
            Value::Integer(_) | Value::Float(_) => visitor.visit_f64(self.number()?),
            Value::Boolean(flag) => visitor.visit_bool(*flag),
            Value::Datetime(date) => visitor.visit_string(date.to_string()),
            Value::Array(items) => visitor.visit_seq(Items { reader: self, rest: items.iter().enumerate() }),
            Value::Table(table) => visitor.visit_map(self.entries(table, None)),
        }
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_f64(self.number()?)
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.value {
            Value::Boolean(flag) => visitor.visit_bool(*flag),
            _ => Err(Fault { choices: &["true", "false"], ..self.mismatch("true or false") }),
        }
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match (self.value, self.number()?) {
            (Value::Integer(whole @ 0..), _) => visitor.visit_u64(*whole as u64),
            (_, number) if number >= 0.0 && number.fract() == 0.0 => visitor.visit_u64(number as u64),
            _ => Err(self.mismatch("a whole number, 0 or more")),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.value {
            Value::String(text) => visitor.visit_str(text),
            Value::Array(_) | Value::Table(_) => Err(self.mismatch("text in quotes")),
            other => visitor.visit_string(other.to_string()),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_some(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.value {
            Value::Array(_) => self.deserialize_any(visitor),
            Value::Table(_) => Err(self.mismatch("a list (its heading takes double brackets)")),
            _ => Err(self.mismatch("a list")),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Fault> {
        match self.value {
            Value::Array(items) if items.len() == len => self.deserialize_any(visitor),
            _ => Err(self.mismatch(&format!("a list of {len} numbers"))),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        keys: &[&str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match self.value {
            Value::Table(_) => self.deserialize_any(visitor),
            _ => Err(self.mismatch(&format!("a table with the keys {}", keys.join(", ")))),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        names: &[&str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match self.value {
            Value::String(_) | Value::Table(_) => visitor.visit_enum(self),
            _ => Err(self.mismatch(&format!("one of {}", names.join(", ")))),
        }
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u32 f32 char str bytes byte_buf unit unit_struct newtype_struct tuple_struct map
        identifier ignored_any
    }
}

struct Items<'a> {
    reader: Reader<'a>,
    rest: std::iter::Enumerate<std::slice::Iter<'a, Value>>,
}

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = Fault;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, Fault> {
        let item = self.rest.next();
        item.map(|(n, value)| seed.deserialize(Reader { value, ..self.reader }).map_err(|f| f.under(n)))
            .transpose()
    }
}

struct Entries<'a> {
    /// At the value of `key`.
    reader: Reader<'a>,
    rest: toml::map::Iter<'a, String, Value>,
    skip: Option<&'static str>,
    key: &'a str,
}

fn name(text: &str) -> StrDeserializer<'_, Fault> {
    text.into_deserializer()
}

impl<'de> MapAccess<'de> for Entries<'_> {
    type Error = Fault;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Fault> {
        let Some((key, value)) = self.rest.find(|(key, _)| Some(key.as_str()) != self.skip) else {
            return Ok(None);
        };
        (self.key, self.reader.value) = (key, value);
        seed.deserialize(name(key)).map(Some).map_err(|fault| fault.under(excerpt(key)))
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Fault> {
        seed.deserialize(self.reader).map_err(|fault| fault.under(self.key))
    }
}

impl<'de> EnumAccess<'de> for Reader<'_> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<(V::Value, Self), Fault> {
        let variant = match (self.value, self.value.get(TAG)) {
            (Value::String(text), _) => seed.deserialize(name(text)),
            (_, Some(Value::String(text))) => seed.deserialize(name(text)).map_err(|fault| fault.under(TAG)),
            (_, Some(value)) => Err(Reader { value, ..self }.mismatch("text in quotes").under(TAG)),
            (value, None) => {
                let mut keys = value.as_table().into_iter().flat_map(Table::keys);
                Err(
                    match keys.find(|key| {
                        key.len() <= 2 * TAG.len()
                            && strsim::damerau_levenshtein(&key.to_lowercase(), TAG) <= 1
                    }) {
                        Some(key) => <Fault as de::Error>::unknown_field(key, &[TAG]).under(key),
                        None => Fault { choices: &[TAG], ..de::Error::missing_field(TAG) },
                    },
                )
            }
        };
        Ok((variant?, self))
    }
}

impl<'de> VariantAccess<'de> for Reader<'_> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        if self.value.is_str() { Ok(()) } else { Err(self.mismatch("text in quotes")) }
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, Fault> {
        let table = self.value.as_table().ok_or_else(|| self.mismatch("a table"))?;
        seed.deserialize(de::value::MapAccessDeserializer::new(self.entries(table, Some(TAG))))
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_tuple(len, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value, Fault> {
        let table = self.value.as_table().ok_or_else(|| self.mismatch("a table"))?;
        visitor.visit_map(self.entries(table, Some(TAG)))
    }
}
