/** Finds where in a TOML case the cursor is, although the text is half written. */

const TOKEN = /#.*|"""[\s\S]*?"""|'''[\s\S]*?'''|"(?:\\.|[^"\\\n])*"?|'[^'\n]*'?|[\w.+-]+|[^\s]|\n/g;
/** One key of a path, and whether it holds a list of tables. */
type Step = [key: string, isList: boolean];

interface Table {
  path: Step[];
  keys: string[];
  kind?: string;
  /** The key of the value that is being read. */
  key?: string;
  /** How many `[` of that value are open. */
  lists: number;
}

export interface Place {
  /** The argument for `Case.choices`. */
  probe: string;
  what: "key" | "value" | "heading";
  /** The keys that the table has already. */
  taken: string[];
}

const nameOf = (path: Step[]) => path.map(([key]) => key).join(".");
const stepsOf = (dotted: string) => dotted.split(".").map((key): Step => [key, false]);

/** `at` is the start of the word that is being typed. In a comment there is no place. */
export function placeOf(text: string, at: number): Place | undefined {
  /** The latest table of each name. */
  const tables = new Map<string, Table>();
  const enter = (path: Step[]): Table => {
    const table = { path, keys: [], lists: 0 };
    tables.set(nameOf(path), table);
    return table;
  };
  const known = (path: Step[]) =>
    path.map(([key], depth): Step => [key, tables.get(nameOf(path.slice(0, depth + 1)))?.path.at(-1)?.[1] ?? false]);

  let open = [enter([])];
  let [word, heading] = ["", undefined as { name: string; brackets: number } | undefined];
  let found: { what: Place["what"]; table: Table; path: Step[]; tables: Map<string, Table> } | undefined;
  const look = () => {
    const table = open.at(-1) as Table;
    const typed = stepsOf(/[\w.-]*$/.exec(text.slice(Math.max(0, at - 200), at))?.[0] ?? "").slice(0, -1);
    const what = heading ? "heading" : table.key === undefined ? "key" : "value";
    const path = heading ? known(typed) : [...table.path, ...(what === "key" ? typed : valuePath(table))];
    found ??= { what, table, path, tables: new Map(tables) };
  };

  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token.startsWith("#") && index < at && at <= index + token.length) return undefined;
    if (index + token.length > at || (index + token.length === at && /^["'\w]/.test(token))) look();
    const table = open.at(-1) as Table;
    if (heading) {
      if (token === "[") heading.brackets++;
      else if (token === "\n") {
        const path = known(stepsOf(heading.name));
        open = [enter(path.with(-1, [path.at(-1)?.[0] ?? "", heading.brackets > 1]))];
        heading = undefined;
      } else if (/^\w/.test(token)) heading.name += token;
    } else if (table.key === undefined && token === "[") heading = { name: "", brackets: 1 };
    else if (token === "=") [table.key, table.keys] = [word, [...table.keys, word]];
    else if (token === "[" || token === "]") table.lists = Math.max(0, table.lists + (token === "[" ? 1 : -1));
    else if (token === "{") open.push(enter([...table.path, ...valuePath(table)]));
    else if (token === "}" && open.length > 1) open.pop();
    else if (token === "\n" || token === ",") table.key = table.lists > 0 ? table.key : undefined;
    else if (table.key === "kind" && /^["']/.test(token)) table.kind = token.replace(/["']/g, "");
    else word = token;
  }
  look();
  if (!found) return undefined;

  const { what, table, path, tables: then } = found;
  const wrap = (inner: unknown, [key, isList]: Step, depth: number) => {
    const kind = then.get(nameOf(path.slice(0, depth)))?.kind;
    return { ...(kind && { kind }), [key]: isList ? [inner] : inner };
  };
  const probe = what === "value" ? path.reduceRight(wrap, "?") : [...path, ["?", false] as Step].reduceRight(wrap, 0);
  return {
    probe: JSON.stringify(probe),
    what,
    taken: what === "key" && path.length === table.path.length ? table.keys : [],
  };
}

function valuePath({ key = "", lists }: Table): Step[] {
  const steps = stepsOf(key);
  return steps.with(-1, [steps.at(-1)?.[0] ?? "", lists > 0]);
}
