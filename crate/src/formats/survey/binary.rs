//! Recognises binary files that are given as a survey, and says what to export instead.

use super::SurveyError;

/// The first bytes of each format, its name, and the advice.
const FORMATS: [(&[&[u8]], &str, &str); 7] = [
    (
        &[b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05"],
        "HDF5 or NetCDF",
        "write x, y, u and v to a CSV file",
    ),
    (&[b"MATLAB 5", b"MATLAB 7"], "MATLAB", "write x, y, u and v to a text file with `writetable`"),
    (&[b"\x93NUMPY"], "NumPy", "write x, y, u and v to a text file with `savetxt`"),
    (&[b"#!TDV", b"#!SZPLT"], "Tecplot", "write the data in Tecplot's ASCII format"),
    (
        &[b"PK\x03\x04", b"\xd0\xcf\x11\xe0"],
        "a workbook or an archive",
        "unpack it, or save the sheet as CSV",
    ),
    (&[b"\x1f\x8b"], "gzip", "unpack it"),
    (&[b"# vtk DataFile"], "VTK", "save the plane's points as CSV from ParaView"),
];

/// Fails if the file is binary. `text` is the result of decoding `bytes`.
pub(super) fn require_text(bytes: &[u8], text: &str) -> Result<(), SurveyError> {
    let known = FORMATS.iter().find(|(starts, ..)| starts.iter().any(|start| bytes.starts_with(start)));
    // Some programs pad a text file with zeros, or end its title with one.
    let has_zeros =
        text.trim_end_matches(['\0', '\n']).bytes().take(4096).filter(|&byte| byte == 0).count() > 2;
    match known {
        Some(&(_, format, advice)) => Err(SurveyError::KnownBinary { format, advice }),
        None if has_zeros => Err(SurveyError::UnknownBinary),
        None => Ok(()),
    }
}
