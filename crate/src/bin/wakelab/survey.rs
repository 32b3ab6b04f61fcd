//! The flags that say how to read a survey.

use clap::Args;
use wakelab::{SurveyOptions, internal::Spelling};

const HEADING: &str = "Survey options";

#[derive(Args)]
pub struct SurveyFlags {
    /// What the columns hold: x,y,z,u,v,w,valid,invalid,skip in order, or pairs such as u=Vx,valid=7
    #[arg(help_heading = HEADING, long, value_name = "LIST", allow_hyphen_values = true)]
    columns: Option<String>,
    /// One of several planes, as in x=32.3 or zone=2
    #[arg(help_heading = HEADING, long)]
    plane: Option<String>,
    /// The file's axes that point right and up, as in z,y or x,-y
    #[arg(help_heading = HEADING, long, value_name = "RIGHT,UP", allow_hyphen_values = true)]
    axes: Option<String>,
    /// Turn the second axis over, as for image coordinates
    #[arg(help_heading = HEADING, long)]
    flip_y: bool,
    /// Whether to negate the upward velocity alone [default: ask, if it seems to run against its axis]
    #[arg(help_heading = HEADING, long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    negate_v: Option<bool>,
    /// Convert to metres and seconds by the units in the header, even if those are consistent
    #[arg(help_heading = HEADING, long)]
    si: bool,
    /// Take the numbers as they stand, whatever units the header states
    #[arg(help_heading = HEADING, long)]
    keep_units: bool,
    /// Multiply lengths
    #[arg(help_heading = HEADING, long, value_name = "FACTOR")]
    length_scale: Option<f64>,
    /// Multiply velocities
    #[arg(help_heading = HEADING, long, value_name = "FACTOR")]
    velocity_scale: Option<f64>,
    /// Whether vectors of exactly 0 are masked [default: if they are many, and there is no other mask]
    #[arg(help_heading = HEADING, long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    mask_zeros: Option<bool>,
    /// Complete a half-wake by its mirror image in the upright line at this coordinate
    #[arg(help_heading = HEADING, long, value_name = "AT", allow_negative_numbers = true)]
    mirror: Option<f64>,
    /// Keep vectors that seem wild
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
        options.spelling = Spelling::Flag;
        options
    }
}
