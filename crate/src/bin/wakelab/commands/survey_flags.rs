//! The flags that say how to read a survey.

use clap::Args;
use wakelab::SurveyOptions;

const HEADING: &str = "Survey options";

#[derive(Args)]
pub struct SurveyFlags {
    /// What the columns hold: x,y,z,u,v,w,valid,invalid,skip in order, or pairs such as u=Vx,valid=7
    #[arg(help_heading = HEADING, long, value_name = "LIST", allow_hyphen_values = true)]
    columns: Option<String>,
    /// The plane to read from a file that has several, as in x=32.3 or zone=2
    #[arg(help_heading = HEADING, long)]
    plane: Option<String>,
    /// The file's axes that point right and up, as in z,y or x,-y
    #[arg(help_heading = HEADING, long, value_name = "RIGHT,UP", allow_hyphen_values = true)]
    axes: Option<String>,
    /// Reverse the second axis, as image coordinates need
    #[arg(help_heading = HEADING, long)]
    flip_y: bool,
    /// Whether to negate the vertical velocity but not its axis [default: ask, if its sign seems wrong]
    #[arg(help_heading = HEADING, long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    negate_v: Option<bool>,
    /// Convert to metres and seconds by the units in the header, even if those are consistent
    #[arg(help_heading = HEADING, long)]
    si: bool,
    /// Take the numbers as they stand, whatever units the header states
    #[arg(help_heading = HEADING, long)]
    keep_units: bool,
    /// Multiply all lengths by this factor
    #[arg(help_heading = HEADING, long, value_name = "FACTOR")]
    length_scale: Option<f64>,
    /// Multiply all velocities by this factor
    #[arg(help_heading = HEADING, long, value_name = "FACTOR")]
    velocity_scale: Option<f64>,
    /// Whether vectors of exactly 0 are missing data [default: yes, if there are many and the file has no other mask]
    #[arg(help_heading = HEADING, long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    mask_zeros: Option<bool>,
    /// Complete a half-wake by mirroring it in the vertical line at this coordinate
    #[arg(help_heading = HEADING, long, value_name = "AT", allow_negative_numbers = true)]
    mirror: Option<f64>,
    /// Keep the vectors that seem to be outliers
    #[arg(help_heading = HEADING, long)]
    keep_outliers: bool,
}

impl SurveyFlags {
    pub fn options(&self) -> SurveyOptions {
        let mut options = SurveyOptions::default();
        [options.columns, options.plane, options.axes] =
            [&self.columns, &self.plane, &self.axes].map(Clone::clone);
        (options.flip_y, options.negate_v, options.mirror) = (self.flip_y, self.negate_v, self.mirror);
        (options.si, options.keep_units) = (self.si, self.keep_units);
        (options.length_scale, options.velocity_scale) = (self.length_scale, self.velocity_scale);
        (options.mask_zeros, options.keep_outliers) = (self.mask_zeros, self.keep_outliers);

        options
    }
}
