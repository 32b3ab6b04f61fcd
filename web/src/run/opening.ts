/** Carries out a request: reads its document and the files that this names, and has the worker open it. */

import { changesBetween, type LabDocument, restarted, withChoices } from "../document";
import type { Engine } from "../engine/engine";
import { messageOf, type Opened, type Oversize } from "../engine/protocol";
import { formatNumber } from "../format";
import { parseView } from "../link/state";
import type { Problem } from "./events";
import { AbsentFile } from "./source";
import type { Loaded, Request } from "./state";

export type Outcome = { document: LabDocument } & (
  | ({ type: "opened"; viewFault?: string } & Opened)
  | ({ type: "oversize" } & Oversize)
);

/** It gives undefined if the request is no longer wanted, and rejects if the document is refused. */
export async function open(engine: Engine, request: Request, isWanted: () => boolean): Promise<Outcome | undefined> {
  const { source, allowLarge = false, cause } = request;
  // The view in a case's text is taken only the first time. After that the document has it.
  const isRead = cause === "edit" || cause === "restore";
  // The gallery needs the solver's presets even if this case cannot be read.
  const startAndThrow = (error: unknown) => engine.start().then(() => Promise.reject(error));
  let document = request.document ?? (await source.read().catch(startAndThrow));
  if (request.rewinds) document = restarted(document);
  await engine.start(document);
  while (isWanted()) {
    const reply = await engine.open({ document, allowLarge });
    if (reply.type === "oversize") return { ...reply, document };
    if (reply.type === "opened") {
      const { view, fault } = parseView(isRead ? undefined : reply.savedView);
      const opened = { ...document, view: withChoices(view, document.view), resumedAt: reply.resumedAt };
      return { ...reply, document: opened, viewFault: fault };
    }
    const unlessOptional = (error: unknown) =>
      reply.optional && error instanceof AbsentFile ? undefined : Promise.reject(error);
    const files = new Map(document.files);
    for (const path of reply.paths) files.set(path, await source.resolve(path).catch(unlessOptional));
    document = { ...document, files };
  }
  return undefined;
}

/** Says why a request was refused. A user who has only used the controls is not told of keys and lines. */
export async function refusalOf(engine: Engine, request: Request, before: Loaded | undefined, cause: unknown) {
  const { document, source } = request;
  const problem: Problem = { heading: `Could not open ${source.label}`, message: messageOf(cause), cause };
  const changes = document && before ? changesBetween(before.document, document) : [];
  if (!document || !before || changes.length === 0 || changes.includes("origin")) return problem;

  const moved = before.info.sliders.flatMap(({ label, path, value }) => {
    const wanted = document.settings.get(path) ?? value;
    return wanted === value ? [] : [`${label} = ${formatNumber(wanted)}`];
  });
  const headings = {
    method: "That method cannot run this case",
    obstacles: "That obstacle cannot be used",
    added: "Nothing was added",
    settings: `${moved.join(" and ") || "That"} cannot be run`,
  };
  const [, heading = problem.heading] = Object.entries(headings).find(([key]) => changes.includes(key as never)) ?? [];
  const check = await engine.check(document).catch(() => undefined);
  return {
    ...problem,
    heading,
    isOfOpenCase: true,
    message: check && "cause" in check ? check.cause : problem.message,
  };
}
