import type { Locator, Page } from "@playwright/test";
import { expect } from "./expect";

export interface LabEvent {
  type: "frame" | "finish" | "error";
  /** The element's `id`. */
  id: string;
  time: number;
  step: number;
  threads: number;
  message?: string;
}

declare global {
  var labEvents: LabEvent[];
}

/** A page with a `<wake-lab>`, as its user and its host see it. */
export class Lab {
  readonly element: Locator;
  readonly picture: Locator;
  readonly problem: Locator;
  readonly title: Locator;
  /** The one path round all the bodies of a plane flow. */
  readonly outlines: Locator;
  /** The files of the site that the page has asked for, by their paths in it. */
  readonly requested: string[] = [];

  private constructor(
    readonly page: Page,
    readonly site: string,
    readonly files: Map<string, string>,
  ) {
    this.element = page.locator("wake-lab");
    this.picture = this.element.getByRole("application");
    this.problem = this.element.getByRole("alert");
    this.title = this.element.getByRole("heading", { level: 2 });
    this.outlines = this.element.locator(".walls .edge").first();
    page.on("request", (request) => {
      if (request.url().startsWith(site))
        this.requested.push(
          request
            .url()
            .slice(site.length)
            .replace(/[?#].*/, ""),
        );
    });
  }

  static async on(page: Page, site: string, files: Map<string, string>): Promise<Lab> {
    await page.addInitScript(() => {
      globalThis.labEvents = [];
      for (const type of ["frame", "finish", "error"] as const) {
        const record = (event: Event) =>
          labEvents.push({ type, id: (event.target as Element).id, ...(event as CustomEvent).detail });
        // Only `error` has to be caught on its way down.
        document.addEventListener(type, record, { capture: type === "error" });
      }
    });
    return new Lab(page, site, files);
  }

  /** The names of the wasm modules that the page has asked for. */
  modules(): string[] {
    return this.requested.flatMap((path) => /^wasm\/(.*)\.bin$/.exec(path)?.[1] ?? []);
  }

  /** Makes the pages that are opened from now on take the software renderer for a GPU. */
  async pretendGpu(): Promise<void> {
    await this.page.addInitScript(() => {
      const { getExtension } = WebGL2RenderingContext.prototype;
      Object.assign(WebGL2RenderingContext.prototype, {
        // With no name for the device, the page takes it for a GPU.
        getExtension(name: string) {
          return name === "WEBGL_debug_renderer_info" ? null : Reflect.apply(getExtension, this, [name]);
        },
      });
    });
  }

  async openApplication(): Promise<void> {
    await this.page.goto(this.site);
    await this.reach(1);
  }

  /** Opens a bare page, in another folder than the element's script. */
  async openHost(body: string): Promise<void> {
    const head = `<link rel="icon" href="data:,"><script type="module" src="../wakelab.js"></script>`;
    this.files.set("host/page.html", `<!doctype html>${head}${body}`);
    await this.page.goto(`${this.site}host/page.html`);
  }

  /** Opens a bare page with one element on this case, and waits for its first frame. */
  async embed(toml: string, attributes = ""): Promise<void> {
    this.files.set("host/case.toml", toml);
    await this.openHost(`<wake-lab src="case.toml" ${attributes}></wake-lab>`);
    await this.reach(0);
  }

  async drop(files: Record<string, string | Uint8Array>): Promise<void> {
    const contents = Object.entries(files).map(
      ([name, content]) => [name, Buffer.from(content).toString("latin1")] as const,
    );
    const dataTransfer = await this.page.evaluateHandle((entries) => {
      const transfer = new DataTransfer();
      for (const [name, bytes] of entries) {
        transfer.items.add(new File([Uint8Array.from(bytes, (byte) => byte.charCodeAt(0))], name));
      }
      return transfer;
    }, contents);
    await this.page.dispatchEvent("body", "drop", { dataTransfer });
  }

  /** Opens a case in the application, and leaves it paused at time 0. */
  async openPaused(toml: string): Promise<void> {
    await this.page.emulateMedia({ reducedMotion: "reduce" });
    await this.page.goto(`${this.site}#case=lamb-oseen`);
    await this.reach(0);
    await this.drop({ "case.toml": toml });
    await expect(this.title).toHaveText(/^Test/);
  }

  /** What a copy button of the Share dialog copies. */
  async copy(what: "link" | "iframe" | "element" | "script"): Promise<string> {
    await this.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    if (!(await this.page.getByRole("dialog").isVisible()))
      await this.page.getByRole("button", { name: "Share" }).click();
    await this.page.getByRole("button", { name: `Copy ${what}` }).click();
    await expect(this.page.getByRole("button", { name: `Copy ${what}` })).toBeHidden();
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  /** Saves from the application's menu. */
  async save(what: string): Promise<{ name: string; path: string }> {
    await this.page.getByRole("button", { name: "Save…" }).click();
    const saving = this.page.waitForEvent("download");
    await this.page.getByRole("button", { name: new RegExp(`^${what}`) }).click();
    const download = await saving;
    return { name: download.suggestedFilename(), path: await download.path() };
  }

  button(name: string): Locator {
    return this.element.getByRole("button", { name, exact: true });
  }

  plot(title: string): Locator {
    return this.element
      .getByRole("figure")
      .filter({ has: this.page.getByRole("img", { name: `${title} against time`, exact: true }) });
  }

  call(method: "play" | "pause" | "reset"): Promise<void> {
    return this.element.evaluate((element, name) => Reflect.get(element, name).call(element), method);
  }

  events(type: LabEvent["type"] = "frame"): Promise<LabEvent[]> {
    return this.page.evaluate((wanted) => labEvents.filter((event) => event.type === wanted), type);
  }

  forgetEvents(): Promise<unknown> {
    return this.page.evaluate(() => labEvents.splice(0));
  }

  /** The step of the latest frame, or -1. */
  step(): Promise<number> {
    return this.page.evaluate(() => labEvents.findLast(({ type }) => type === "frame")?.step ?? -1);
  }

  async reach(step: number): Promise<void> {
    await expect.poll(() => this.step()).toBeGreaterThanOrEqual(step);
  }

  async expectToAdvance(): Promise<void> {
    await this.reach((await this.step()) + 3);
  }

  /** The shares of the picture in the colours of negative and positive vorticity, and in grey ink. */
  pixels(root = this.element): Promise<{ blue: number; orange: number; grey: number }> {
    return root.locator(".viewport canvas").evaluate((canvas: HTMLCanvasElement) => {
      const { width, height } = canvas;
      const context = new OffscreenCanvas(width, height).getContext("2d") as OffscreenCanvasRenderingContext2D;
      context.drawImage(canvas, 0, 0);
      const { data } = context.getImageData(0, 0, width, height);
      const shares = { blue: 0, orange: 0, grey: 0 };
      for (let at = 0; at < data.length; at += 4) {
        const [red, green, blue] = [data[at] ?? 0, data[at + 1] ?? 0, data[at + 2] ?? 0];
        if (Math.abs(red - blue) > 40) shares[red > blue ? "orange" : "blue"] += 1 / (width * height);
        else if (green > 30 && green < 215) shares.grey += 1 / (width * height);
      }
      return shares;
    });
  }

  /** A digest of the picture, which tells whether two are the same. */
  fingerprint(): Promise<string> {
    return this.element.locator(".viewport canvas").evaluate(async (canvas: HTMLCanvasElement) => {
      const digest = await crypto.subtle.digest("SHA-1", new TextEncoder().encode(canvas.toDataURL()));
      return new Uint8Array(digest).join();
    });
  }

  /** Leaves only these layers on. */
  async showOnly(...layers: string[]): Promise<void> {
    const pressed = this.element
      .getByRole("group", { name: "Layers" })
      .getByRole("button", { pressed: true, disabled: false });
    while ((await pressed.count()) > 0) await pressed.first().click();
    for (const layer of layers) await this.button(layer).click();
  }

  async runToEnd(): Promise<void> {
    await this.element.getByLabel("Playback speed").selectOption("Max");
    await this.call("play");
    await expect.poll(() => this.events("finish")).toHaveLength(1);
  }

  async expectBodies(count: number): Promise<void> {
    await expect(this.outlines).toHaveAttribute("d", new RegExp(`^(M[^M]+){${count}}$`));
  }

  /** Waits for a picture with vorticity in it that is not one flat colour either. */
  async expectFlow(root = this.element): Promise<void> {
    await expect(async () => {
      const { blue, orange } = await this.pixels(root);
      expect(blue + orange).toBeGreaterThan(0.001);
      expect(Math.max(blue, orange)).toBeLessThan(0.9);
    }).toPass({ timeout: 60_000 });
  }
}
