import { addressWith, parametersOf } from "../link/address";
import { linkSource } from "../link/source";
import type { Run } from "../run/run";
import { presetSource } from "../run/source";
import type { Instrument } from "../ui/instrument";
import { prefersStillness } from "../ui/theme";
import { presetOf, stateOf } from "./share/state";

const FIRST_PRESET = "wing-rollup";
/** Browsers ration changes of the address. */
const SETTLE_MS = 400;

/** Opens what the address names, and keeps the address true to what is running. */
export function bindAddress(run: Run, instrument: Instrument): void {
  let timer: number | undefined;
  let turn = 0;

  function follow(): void {
    const parameters = parametersOf(location);
    const [state, preset] = [parameters.get("state"), parameters.get("case")];
    turn++;
    run.open(state === undefined ? presetSource(preset || FIRST_PRESET) : linkSource(state), !prefersStillness.matches);
  }

  async function write(): Promise<void> {
    // A link that did not open stays there to be mended.
    if (!run.current || run.loading) return;
    const [mine, { view }] = [++turn, instrument];
    const preset = presetOf(run, view);
    const whole = () => stateOf(run, view).then((state) => ({ state }));
    // A recording or a large survey has no link, and must not keep that of the case before it.
    const parameters = preset?.changes.length === 0 ? { case: preset.name } : await whole().catch(() => ({}));
    const address = addressWith(location.href, parameters);
    if (mine === turn && address !== location.href) history.replaceState(null, "", address);
  }

  const note = () => {
    clearTimeout(timer);
    // A sandboxed frame may not change its address.
    timer = setTimeout(() => write().catch(() => {}), SETTLE_MS);
  };
  run.on("opened", note);
  run.on("added", note);
  for (const type of ["pointerup", "keyup", "input", "wheel"]) {
    document.querySelector("main")?.addEventListener(type, note, { capture: true, passive: true });
  }
  addEventListener("hashchange", follow);
  follow();
}
