/** The entry point for embedding: defines `<wake-lab>`. */

import { WakeLab } from "./element";

if (!customElements.get("wake-lab")) customElements.define("wake-lab", WakeLab);
