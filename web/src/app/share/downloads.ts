import { html } from "../../dom";

/** The links to the whole site as files. */
export function downloads(site: URL): HTMLElement {
  const file = (name: string, label: string) =>
    html("a", { href: new URL(`downloads/${name}`, site).href, download: "" }, label);
  return html(
    "p",
    { class: "downloads" },
    "All of wakelab, with its lessons, is in ",
    file("wakelab-site.zip", "a zip for a course system"),
    ". The application also comes as ",
    file("wakelab.html", "one offline file"),
    ".",
  );
}
