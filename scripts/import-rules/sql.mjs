// A module's SQL names its own tables, and of another module only the views that it declares.
import { partOf } from "./sources.mjs";

const RELATION = /(?:\b(?:from|join|into|update|references|table|using)\s+|define(?:Table|View)\(\s*")(\w+)\.(\w+)/g;

/** The migrations in which one module took tables over from another. */
const HANDOVERS = ["subgraphs/itineraries/migrations/1117-itineraries.ts", "subgraphs/books/migrations/1210-books.ts"];

function declaredViews(sources) {
  return sources
    .filter(({ file }) => /^subgraphs\/[^/]+\/index\.ts$/.test(file))
    .flatMap(({ file, text }) =>
      (/\bviews: \[([^\]]*)\]/.exec(text)?.[1].match(/\w+\.\w+/g) ?? []).filter(
        (view) => partOf(file) === `subgraphs/${view.split(".")[0]}`,
      ),
    );
}

export function sqlProblems(sources) {
  const parts = new Set(sources.map(({ file }) => partOf(file)));
  const views = declaredViews(sources);
  return sources.flatMap(({ file, text }) => {
    if (/^(gateway|rest-facade|cli)\//.test(file))
      return /\bsql`/.test(text) ? [`${file}: SQL belongs in a module`] : [];
    if (!/^(kernel|subgraphs)\//.test(file) || HANDOVERS.includes(file)) return [];
    return [...text.matchAll(RELATION)]
      .filter(([, schema]) => parts.has(`subgraphs/${schema}`) && partOf(file) !== `subgraphs/${schema}`)
      .map(([, schema, name]) => `${schema}.${name}`)
      .filter((relation) => file.startsWith("kernel/") || !views.includes(relation))
      .map((relation) => `${file}: ${relation} is another module's, and not one of its declared views`);
  });
}
