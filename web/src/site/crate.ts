/** Where to get the crate's package, from which the command line is installed. */

import { home } from "./home";

export const CRATE_FILE = "wakelab.crate";

let address = home && new URL(`downloads/${CRATE_FILE}`, home);

/** A module has no `home`, and says where its copy is. */
export function setCrateAddress(chosen: URL): void {
  address = chosen;
}

/** The single file holds the package in a hidden link. A saved embed has none. */
export function crateAddress(): string | undefined {
  return address?.href ?? document.querySelector<HTMLAnchorElement>(`a[download="${CRATE_FILE}"]`)?.href;
}
