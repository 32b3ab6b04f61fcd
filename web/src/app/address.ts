import { addressWith, parametersOf } from "../link/address";
import { linkSource } from "../link/source";
import type { Run } from "../run/run";
import { presetSource, type Source } from "../run/source";
import type { Instrument } from "../ui/instrument";
import { prefersReducedMotion } from "../ui/theme";
import { presetOf, stateOf } from "./share/state";

const FIRST_PRESET = "wing-rollup";
/** The address is written after this delay, because browsers limit how often it may change. */
const SETTLE_MS = 400;
/** Where a tab keeps the user's own case. An address would carry it into the browser's history, and wherever that syncs. */
const STORED = "wakelab-case";

function storedSource(state: string): Source {
  const link = linkSource(state);
  return { ...link, label: "the case in this tab", read: async () => ({ ...(await link.read()), isFromLink: false }) };
}

function sourceOf(parameters: Map<string, string>): Source {
  const state = parameters.get("state");
  if (state !== undefined) return linkSource(state);
  const stored = parameters.has("local") && sessionStorage.getItem(STORED);
  return stored ? storedSource(stored) : presetSource(parameters.get("case") || FIRST_PRESET);
}

/** Opens what the address names, and keeps the address true to what is running. */
export function bindAddress(run: Run, instrument: Instrument): void {
  let timer: number | undefined;
  let turn = 0;

  function follow(): void {
    turn++;
    run.open(sourceOf(parametersOf(location)), !prefersReducedMotion.matches);
  }

  async function write(): Promise<void> {
    // A link that did not open stays there to be mended.
    if (!run.current || run.loading) return;
    const [mine, { view }] = [++turn, instrument];
    const preset = presetOf(run, view);
    const { origin, isFromLink } = run.current.recipe;
    const whole = async (): Promise<Record<string, string>> => {
      const state = await stateOf(run, view);
      if ("preset" in origin || isFromLink) return { state };
      if (mine === turn) sessionStorage.setItem(STORED, state);
      return { local: "" };
    };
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
