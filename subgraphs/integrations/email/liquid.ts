import { Liquid, type RenderOptions, type Template } from "liquidjs";
import { LRUCache } from "lru-cache";

// Tenants write these templates, so they get a short list of Liquid's tags and filters, and none that reads a file.
// With no loop and no assignment, the work is in proportion to the template's length.
export const TAGS = ["if", "unless", "case", "comment", "raw"];
export const FILTERS = ["default", "upcase", "downcase", "capitalize", "truncate", "size"];
const LONGEST_OUTPUT = 20_000;

const engine = new Liquid({
  templates: {},
  strictFilters: true,
  ownPropertyOnly: true,
  parseLimit: 10_000,
  memoryLimit: 50_000,
  renderLimit: 1000,
});
for (const name of Object.keys(engine.tags)) if (!TAGS.includes(name)) delete engine.tags[name];
for (const name of Object.keys(engine.filters)) if (!FILTERS.includes(name)) engine.unregisterFilter(name);

const parsed = new LRUCache<string, Template[]>({
  maxSize: 100_000,
  sizeCalculation: (_templates, source) => source.length + 1,
  memoMethod: (source) => engine.parse(source),
});

/** Gives plain text, which the layout escapes. Throws if the template is malformed or goes past a limit. */
export function fillIn(source: string, scope: object, options?: RenderOptions): string {
  const text: string = engine.renderSync(parsed.memo(source), scope, options);
  if (text.length > LONGEST_OUTPUT) throw new Error(`it gives more than ${LONGEST_OUTPUT} characters`);
  return text;
}

/** The variables that a template takes from outside, in every branch. */
export function variablesIn(source: string): string[] {
  return engine.globalVariablesSync(parsed.memo(source), { partials: false });
}
