// The kernel is folders in layers with no import circle, and knows no domain and no provider.

/** From the bottom up. A folder imports only itself and the layers below its own. */
const LAYERS = [
  ["values"],
  ["access", "inputs", "runtime"],
  ["database"],
  ["migrations", "outbox"],
  ["context"],
  ["blobs", "http", "payments", "stock"],
  ["documents", "personal-data"],
  ["jobs"],
  ["modules"],
  ["graphql"],
];

/** Words with an everyday meaning too, such as "room", "stay" and "event", cannot be listed. */
const DOMAIN_WORDS =
  /\b(admissions?|appointments?|community|departures?|folios?|guests?|hotels?|housekeeping|itinerar(y|ies)|photos?|reservations?|salons?|seats?|social|tickets?|tours?|google|midtrans|stripe|supabase)\b/i;

const PG_INTERNALS = /"pg\/lib|"pg-protocol|\bprocessID\b|\breadyForQuery\b|\.connection\.stream\b/;

const folderOf = (path) => path.split("/")[1];
const layerOf = (path) => LAYERS.findIndex((folders) => folders.includes(folderOf(path)));

function layerProblems({ file, imports }) {
  if (["kernel/index.ts", "kernel/internal.ts"].includes(file)) return [];
  if (layerOf(file) < 0) return [`${file}: it is in none of the kernel's layers`];
  return imports
    .filter(({ path }) => path?.startsWith("kernel") && folderOf(path) !== folderOf(file))
    .filter(({ path }) => layerOf(path) < 0 || layerOf(path) >= layerOf(file))
    .map(({ path }) => `${file}: ${path} is not in a layer below ${folderOf(file)}`);
}

function circleProblems(kernel) {
  const importsOf = new Map(kernel.map(({ file, imports }) => [file, imports.map(({ path }) => path)]));
  const [problems, finished] = [[], new Set()];
  const visit = (file, trail) => {
    if (trail.includes(file))
      problems.push(`${file}: an import circle, ${[...trail.slice(trail.indexOf(file)), file].join(" > ")}`);
    else if (!finished.has(file)) {
      for (const next of new Set(importsOf.get(file))) visit(next, [...trail, file]);
      finished.add(file);
    }
  };
  for (const { file } of kernel) visit(file, []);
  return problems;
}

/** A released migration cannot change. Names are split first, so that `stripeApiUrl` and `PHOTO_LIMITS` count. */
function wordProblems({ file, text }) {
  if (file.startsWith("kernel/migrations/") && Number.parseInt(file.split("/")[2], 10) <= 1080) return [];
  const [word] = DOMAIN_WORDS.exec(`${file} ${text}`.replace(/([a-z])([A-Z])|_/g, "$1 $2")) ?? [];
  return word ? [`${file}: the kernel knows no domain or provider, but says "${word}"`] : [];
}

function internalsProblems({ file, text }) {
  return PG_INTERNALS.test(text) && !file.startsWith("kernel/database/wire/")
    ? [`${file}: only kernel/database/wire touches pg's internals`]
    : [];
}

export function kernelProblems(sources) {
  const kernel = sources.filter(({ file }) => file.startsWith("kernel/"));
  return [
    ...kernel.flatMap(layerProblems),
    ...circleProblems(kernel),
    ...kernel.flatMap(wordProblems),
    ...sources.flatMap(internalsProblems),
  ];
}
