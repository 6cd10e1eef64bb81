const snake = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
const columnFor = (row, name) => row[snake(name)] ?? row[snake(name).replace(/^[a-z]+_(?=.+_id$)/, "")];
const ownId = (table, row, name) => (table.endsWith(`.${snake(name).replace(/_id$/, "s")}`) ? row.id : undefined);

/**
 * Ways to aim a route at the tenant's objects. Most miss; the owner's reply tells which hit.
 * `samplesFor` gives the rows to try where the path's collection is not named after a table.
 */
export function aim({ path, operation }, samples, outsideUrl, samplesFor = () => samples) {
  const documented = operation.requestBody?.content["application/json"]?.example;
  const example = documented && JSON.parse(JSON.stringify(documented).replace(/https:[^"]*/g, outsideUrl));
  // A path that two contracts share is aimed at the first, whose description names what it needs.
  const needed = operation.description.match(/it needs (.*)/)?.[1] ?? "";
  const query = new URLSearchParams(
    operation.parameters
      .filter((given) => given.in === "query" && (given.required || needed.includes(`\`${given.name}\``)))
      .map(({ name, schema }) => [name, schema.examples?.[0] ?? ""]),
  );
  const names = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => name);
  const bodyIds = Object.keys(example ?? {}).filter((name) => /(_id|Id)$/.test(name));
  const collection = path.match(/([\w-]+?)s?\/\{\w+\}[^{]*$/)?.[1].replaceAll("-", "_");
  const named = samples.filter(({ table }) => table.endsWith(`${collection}s`));
  const chosen = named.length > 0 ? named : collection ? samplesFor(collection) : samples;
  // A route to what no tenant owns is still tried once.
  const targets = (chosen.length > 0 ? chosen : samples.slice(0, 1)).flatMap(({ table, row }) =>
    [row.id, row.number, row.slug].filter(Boolean).map((key) => ({
      url: `${names.reduce((url, name) => url.replace(`{${name}}`, name === names.at(-1) ? key : columnFor(row, name)), path)}${query.size > 0 ? `?${query}` : ""}`,
      body:
        example &&
        (Array.isArray(example)
          ? example
          : {
              ...example,
              ...Object.fromEntries(
                bodyIds.map((name) => [name, columnFor(row, name) ?? ownId(table, row, name) ?? example[name]]),
              ),
            }),
    })),
  );
  return {
    addressed: names.length + bodyIds.length > 0,
    targets: [...new Map(targets.map((target) => [JSON.stringify(target), target])).values()],
  };
}

export const exampleHeaders = ({ operation }) =>
  Object.fromEntries(
    operation.parameters
      .filter((given) => given.in === "header" && given.schema.examples)
      .map(({ name, schema }) => [name, schema.examples[0]]),
  );
