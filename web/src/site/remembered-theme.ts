const KEY = "wakelab-theme";

/** Storage throws in a sandboxed frame. The choice then lasts as long as the page. */
export const rememberedTheme = {
  get(): string | undefined {
    try {
      return localStorage.getItem(KEY) ?? undefined;
    } catch {
      return undefined;
    }
  },
  set(theme: string): void {
    try {
      localStorage.setItem(KEY, theme);
    } catch {}
  },
};
