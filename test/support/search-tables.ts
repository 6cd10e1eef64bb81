import { SEALED_PATTERN } from "#kernel/internal";

/** Every row of every table, by table, as JSON text with its sealed values opened. */
export async function allRows(app) {
  const tables = await app.sql(`
    select format('%I.%I', schemaname, tablename) as name from pg_tables
    where schemaname not in ('pg_catalog', 'information_schema')`);
  const rows = await app.sql(
    tables
      .map(({ name }) => `select '${name}' as name, to_jsonb(own)::text as text from ${name} as own`)
      .join(" union all "),
  );
  const sealed = new RegExp(SEALED_PATTERN, "g");
  const open = (value) => {
    try {
      return app.services.vault.open(value);
    } catch {
      return value;
    }
  };
  return rows.map(({ name, text }) => ({ name, text: text.replace(sealed, open) }));
}

export function rowsWith(rows, words) {
  return rows.filter(({ text }) => words.some((word) => text.toLowerCase().includes(word.toLowerCase())));
}

/** The tables in which any column has one of the words, in any case. */
export async function tablesWith(app, words) {
  return [...new Set(rowsWith(await allRows(app), words).map(({ name }) => name))].sort();
}
