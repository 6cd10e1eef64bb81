import { Liquid, type Template } from "liquidjs";
import { LRUCache } from "lru-cache";

// Tenants write these templates, so they get a short list of Liquid's tags and filters, and none that reads a file.
export const TAGS = ["if", "unless", "case", "for", "comment", "raw"];
export const FILTERS = ["default", "upcase", "downcase", "capitalize", "truncate", "size"];
const LONGEST_OUTPUT = 20_000;

const engine = new Liquid({
  templates: {},
  strictFilters: true,
  ownPropertyOnly: true,
  parseLimit: 10_000,
  memoryLimit: 100_000,
  renderLimit: 1000,
});
for (const name of Object.keys(engine.tags)) if (!TAGS.includes(name)) delete engine.tags[name];
for (const name of Object.keys(engine.filters)) if (!FILTERS.includes(name)) engine.unregisterFilter(name);

const parsed = new LRUCache<string, Template[]>({ max: 300, memoMethod: (source) => engine.parse(source) });

/** Gives plain text, which the layout escapes. Throws if the template is malformed or goes past a limit. */
export function fillIn(source: string, scope: object): string {
  const text: string = engine.renderSync(parsed.memo(source), scope, { templateLimit: 2000 });
  if (text.length > LONGEST_OUTPUT) throw new Error(`it gives more than ${LONGEST_OUTPUT} characters`);
  return text;
}

/** The variables that a template takes from outside, in every branch. */
export function variablesIn(source: string): string[] {
  return engine.globalVariablesSync(parsed.memo(source), { partials: false });
}
