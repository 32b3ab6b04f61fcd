import * as solver from "@solver/single";
import { serve } from "../engine/worker";

serve(solver);
