import { readFileSync } from "node:fs";
import { builtBindings, COMMITTED } from "../../web/tools/bindings.mjs";
import { expect, test } from "./support/fixtures";

test("the committed declarations of the wasm module are current", () => {
  expect(readFileSync(COMMITTED, "utf8"), "Run `node web/tools/bindings.mjs`.").toBe(builtBindings());
});
