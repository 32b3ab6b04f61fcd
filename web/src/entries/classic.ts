/** `wakelab.classic.js`: `<wake-lab>` as a classic script, for other origins, sandboxed frames and pages on disk. */

import { defineElement } from "../element/define";
import { setSolverSource } from "../engine/solver-files";
import { siteSolver } from "../site/solver";

setSolverSource(siteSolver);
defineElement();
