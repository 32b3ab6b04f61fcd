import { WakeLab } from "./wake-lab";

export function defineElement(): void {
  if (!customElements.get("wake-lab")) customElements.define("wake-lab", WakeLab);
}
