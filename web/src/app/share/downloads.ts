import { html } from "../../dom";
import { CRATE_FILE } from "../../site/crate";

/** The links to the files that the site carries. */
export function downloads(site: URL): HTMLElement {
  const file = (name: string, label: string) =>
    html("a", { href: new URL(`downloads/${name}`, site).href, download: "" }, label);
  // The zip cannot hold itself, so the build marks the page that goes into it.
  const whole = document.documentElement.hasAttribute("data-unpacked")
    ? ["To pass on all of wakelab, with its lessons, use the zip that this site was unpacked from"]
    : ["All of wakelab, with its lessons, is in ", file("wakelab-site.zip", "a zip for a course system")];
  return html(
    "p",
    { class: "downloads" },
    ...whole,
    ". The application also comes as ",
    file("wakelab.html", "one offline file"),
    ", and the command line as ",
    file(CRATE_FILE, "a Rust package"),
    ".",
  );
}
