/** Checks what scripts pass in. The wasm bindings would turn a value of the wrong type into zeros or an empty file. */

/** The contents of a file. A string stands for its UTF-8. */
export type Bytes = ArrayBufferLike | ArrayBufferView | string;

/** The value of a key of a case. */
export type Setting = number | string | boolean | readonly unknown[] | { readonly [key: string]: unknown };

/** No key of a case is nested this deeply, so a value that is must contain itself. */
const MOST_DEPTH = 32;

/** Unlike `instanceof`, this knows the objects of other frames and contexts. */
function typeOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

export function refuse(name: string, expected: string, value: unknown): never {
  const isPrinted = typeof value === "number" || value === undefined || value === null;
  throw new Error(`\`${name}\` must be ${expected}, but is ${isPrinted ? value : `of type ${typeOf(value)}`}.`);
}

export function bytesOf(name: string, content: unknown): Uint8Array {
  if (typeof content === "string") return new TextEncoder().encode(content);
  if (ArrayBuffer.isView(content)) return new Uint8Array(content.buffer, content.byteOffset, content.byteLength);
  if (/^(Shared)?ArrayBuffer$/.test(typeOf(content))) return new Uint8Array(content as ArrayBufferLike);
  return refuse(name, "a string, an ArrayBuffer, a typed array or a DataView", content);
}

export function atLeast(name: string, value: unknown, least: number): number {
  return typeof value === "number" && value >= least ? value : refuse(name, `a number of at least ${least}`, value);
}

export function finite(name: string, value: unknown): number {
  return Number.isFinite(value) ? (value as number) : refuse(name, "a finite number", value);
}

export function entriesOf(name: string, table: unknown): [string, unknown][] {
  return typeOf(table) === "Object" ? Object.entries(table as object) : refuse(name, "a plain object", table);
}

/** Writes a value as `--set` takes it. A string is passed on as it is, and anything else is written as TOML. */
export function settingOf(path: string, value: unknown): string {
  return typeof value === "string" ? value : tomlOf(path, value, 0);
}

function tomlOf(path: string, value: unknown, depth: number): string {
  if (depth > MOST_DEPTH) throw new Error(`\`${path}\` is nested too deeply.`);
  // JSON's strings are TOML's, but for the delete character.
  if (typeof value === "string") return JSON.stringify(value).replaceAll("\x7f", "\\u007f");
  if (typeof value === "boolean" || typeof value === "bigint") return String(value);
  if (typeof value === "number") {
    // TOML's integers end at 2⁶³.
    return Math.abs(finite(path, value)) < 2 ** 63 ? String(value) : value.toExponential();
  }
  const inner = (key: string | number, item: unknown) => tomlOf(`${path}.${key}`, item, depth + 1);
  if (typeOf(value).endsWith("Array")) {
    return `[${Array.from(value as ArrayLike<unknown>, (item, index) => inner(index, item)).join(", ")}]`;
  }
  if (typeOf(value) !== "Object") refuse(path, "a number, a string, a boolean, an array or a plain object", value);
  const entries = entriesOf(path, value).filter(([, item]) => item !== undefined);
  return `{ ${entries.map(([key, item]) => `${inner(key, key)} = ${inner(key, item)}`).join(", ")} }`;
}
