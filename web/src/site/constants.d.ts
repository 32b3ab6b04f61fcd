/** The build fills these in (tools/build/constants.mjs). */

/** The folder that the crate's package unpacks to, and the oldest Rust that builds it. */
declare const CRATE: { folder: string; rustVersion: string };

/** The path from this script's folder to the site's. */
declare const PATH_TO_SITE: string;

/** The site's pages and workers, by their paths in it. */
declare const ISOLATED_FILES: string[];

/** The presets that have a recording in the site's folder `recordings`. */
declare const RECORDED_PRESETS: string[];
