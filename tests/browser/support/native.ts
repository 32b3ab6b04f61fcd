import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const BINARY = resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "debug/wakelab");

export function readTable(path: string): Record<string, number[]> {
  const lines = readFileSync(path, "utf8").trim().split("\n");
  const [names = [], ...rows] = lines.map((line) => line.split(","));
  return Object.fromEntries(names.map((name, column) => [name, rows.map((row) => Number(row[column] || Number.NaN))]));
}

/** Runs the command line, and gives its diagnostics by column. */
export function runNative(folder: string, source: string, changes: string[] = []): Record<string, number[]> {
  execFileSync(BINARY, ["run", source, "--out", folder, ...changes.flatMap((change) => ["--set", change])], {
    stdio: "pipe",
  });
  return readTable(join(folder, "diagnostics.csv"));
}
