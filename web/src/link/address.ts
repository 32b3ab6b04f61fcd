/** The parameters of an address. Those after `#` never reach a server, and go before those after `?`. */
export function parametersOf({ search, hash }: Pick<Location, "search" | "hash">): Map<string, string> {
  return new Map([...new URLSearchParams(search), ...new URLSearchParams(hash.slice(1))]);
}

export function addressWith(page: URL | string, parameters: Record<string, string>): string {
  const address = new URL(page);
  const encode = (value: string) => encodeURIComponent(value).replaceAll("%2C", ",");
  address.search = "";
  address.hash = Object.entries(parameters)
    .map(([name, value]) => (value === "" ? name : `${name}=${encode(value)}`))
    .join("&");
  return address.href;
}
