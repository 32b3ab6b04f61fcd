//! Which vectors of a survey are valid: by its flags, and by the values that programs write for a missing vector.

use super::{
    Question, SurveyOptions,
    columns::{Row, Rows},
    programs::Program,
    zeros,
};
use crate::numerics::arithmetic::statistics::percentile;

/// The convention by which a column marks vectors as valid or invalid.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flag {
    /// A vector is valid where the flag is 0, as in OpenPIV and Dantec.
    Invalid,
    /// A vector is valid where the flag is above 0, as for Insight's CHC, PIVlab's vector type and DaVis's `isValid`.
    Valid,
    /// PIVview's flag: 3 is the first correlation peak, 4 is another peak, and 5 is an interpolated vector.
    Pivview,
    /// PIVlab's vector type without a header: from 0 to 3, and valid above 0.
    UnnamedType,
    /// Any other column without a header. It holds 0 or 1, and the whole table must show which is valid.
    Unnamed,
    /// A column whose name means different things in different programs.
    Unknown,
}

impl Flag {
    /// The convention of a column with this bare name, if the column is a flag.
    pub fn called(name: &str, program: Program) -> Option<Self> {
        match (name, program) {
            ("flags" | "mask" | "masked" | "invalid" | "isnan", _) | ("status", Program::Dantec) => {
                Some(Self::Invalid)
            }
            ("chc" | "valid" | "isvalid" | "vectortype" | "typevector" | "vtkvalidpointmask", _) => {
                Some(Self::Valid)
            }
            ("flag", Program::Pivview) => Some(Self::Pivview),
            ("flag" | "status", _) => Some(Self::Unknown),
            _ => None,
        }
    }

    /// Whether a value marks a vector as invalid. `None` if no such flag has that value.
    pub fn rejects(self, value: f64) -> Option<bool> {
        match self {
            Self::Invalid => Some(value != 0.0),
            Self::Valid => Some(value <= 0.0 || value.is_nan()),
            Self::Pivview => Some(!(3.0..=5.0).contains(&value)),
            Self::UnnamedType => [0.0, 1.0, 2.0, 3.0].contains(&value).then_some(value == 0.0),
            Self::Unnamed => [0.0, 1.0].contains(&value).then_some(value == 1.0),
            Self::Unknown => Some(false),
        }
    }
}

impl Row {
    /// Whether at most one component is missing. The component across the plane is not needed.
    pub fn has_value(&self) -> bool {
        self.values[3..].iter().filter(|u| u.is_nan()).count() < 2
    }

    pub fn is_valid(&self) -> bool {
        !self.is_flagged && self.has_value()
    }
}

impl Rows {
    /// Decides which rows are valid, and notes what was masked.
    pub fn apply_masks(&mut self, options: &SurveyOptions) -> Result<(), Question> {
        self.interpret_unnamed_flags(options)?;
        let flagged = self.count(|row| row.is_flagged);
        let empty = self.count(|row| !row.is_flagged && !row.has_value());
        for (count, why) in [(flagged, "are flagged as invalid"), (empty, "have no value")] {
            self.origin.notes.extend((count > 0).then(|| format!("{count} vectors {why}")));
        }
        self.mask_fillers();
        zeros::mask_in_rows(self, options);
        Ok(())
    }

    pub fn count(&self, test: impl Fn(&Row) -> bool) -> usize {
        self.rows.iter().filter(|row| test(row)).count()
    }

    /// A flag without a name is 0 for a valid vector in OpenPIV, but 1 in PIVlab.
    fn interpret_unnamed_flags(&mut self, options: &SurveyOptions) -> Result<(), Question> {
        let Some(&(column, _)) = self.flags.iter().find(|flag| flag.1 == Flag::Unnamed) else {
            return Ok(());
        };
        let [zeros, ones] =
            [false, true].map(|is_set| self.count(|row| row.is_flagged == is_set && row.has_value()));
        let valid = if zeros == 0 {
            self.rows.iter_mut().for_each(|row| row.is_flagged ^= true);
            1
        } else if ones > zeros && options.defaults.ask_if_ambiguous {
            return Err(Question::UnnamedFlag { column: column + 1 });
        } else {
            0
        };
        self.origin
            .notes
            .push(format!("the further columns were taken as flags that are {valid} for a valid vector"));
        Ok(())
    }

    /// Masks placeholders for missing data, such as -9999. A value is suspect if it is all nines, or if two components
    /// share it. It is masked if it is both, or if it is suspect and far above the flow's speeds.
    fn mask_fillers(&mut self) {
        const SPEED_RATIO: f64 = 10.0;

        let is_repeated = |row: &Row, value: f64| row.values[3..].iter().filter(|&&u| u == value).count() > 1;
        let is_suspect =
            |row: &Row, value: f64| value != 0.0 && (is_repeated(row, value) || is_all_nines(value));
        let ordinary = self.rows.iter().filter(|row| row.is_valid()).filter_map(|row| {
            let speeds = &row.values[3..];
            let largest = speeds.iter().fold(0.0, |most, u| u.abs().max(most));
            (!speeds.iter().any(|&u| is_suspect(row, u))).then_some(largest)
        });
        let mut speeds: Vec<_> = ordinary.filter(|&speed| speed > 0.0).collect();
        let fastest = if speeds.is_empty() { f64::INFINITY } else { percentile(&mut speeds, 99) };
        let (mut count, mut example) = (0, 0.0);
        for row in self.rows.iter_mut().filter(|row| row.is_valid()) {
            let read = *row;
            let is_filler = |u: f64| {
                (u.abs() > SPEED_RATIO * fastest && is_suspect(&read, u))
                    || (is_repeated(&read, u) && is_all_nines(u))
            };
            count += usize::from(read.values[3..].iter().any(|&u| is_filler(u)));
            for u in row.values[3..].iter_mut().filter(|u| is_filler(**u)) {
                example = std::mem::replace(u, f64::NAN);
            }
        }
        self.origin.notes.extend(
            (count > 0).then(|| format!("{count} vectors hold {example}, which was taken as no value")),
        );
    }
}

/// Whether a number is written with nines alone, and at least two before the point, such as -999 or 99.99.
fn is_all_nines(value: f64) -> bool {
    let (size, powers) = (value.abs(), || (0..16).map(|n| 10u64.pow(n) as f64));
    let next_power = powers().find(|&power| power > size).filter(|_| size >= 99.0);
    // The numerator is exact, so the quotient rounds just as the parser does.
    next_power.is_some_and(|power| powers().any(|scale| (power * scale - 1.0) / scale == size))
}

#[cfg(test)]
mod tests {
    #[test]
    fn fillers_of_nines_are_told_from_other_numbers() {
        assert_eq!(
            [99.0, -999.0, 99.99, 9999.999, -999_999.9, 999_999_999.0].map(super::is_all_nines),
            [true; 6]
        );
        assert_eq!([9.99, 100.0, 990.0, 99.98, 199.0, f64::NAN].map(super::is_all_nines), [false; 6]);
    }
}
