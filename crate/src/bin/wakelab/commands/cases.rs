//! `wakelab cases`.

use wakelab::Error;

use crate::terminal::print;

pub fn cases(name: Option<&str>) -> Result<(), Error> {
    let presets = wakelab::presets();
    if let Some(name) = name {
        wakelab::Case::preset(name)?;
        presets.iter().filter(|preset| preset.name == name).for_each(|preset| print(preset.text.trim_end()));
    } else {
        let width = presets.iter().map(|preset| preset.name.len()).max().unwrap_or(0);
        presets.iter().for_each(|preset| print(&format!("{:width$}  {}", preset.name, preset.title())));
    }
    Ok(())
}
