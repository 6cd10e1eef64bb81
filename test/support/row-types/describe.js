// Asks PostgreSQL for the columns of statements, without running them.
const { Client } = require("pg");
const { loadProduct } = require("../product");

const WIDEN_EVERY_TABLE = `
  do $$ declare name text; begin
    for name in select format('%I.%I', schemaname, tablename) from pg_tables
                where schemaname !~ '^pg_' and schemaname not in ('information_schema', 'public', 'bullmq')
    loop execute format('alter table %s add from_the_next_release text', name); end loop;
  end $$`;

/** A text that PostgreSQL could send for each category of type. JSON can be anything, so only its values tell. */
const SAMPLES = { A: "{}", B: "t", D: "2000-01-01 00:00:00+00", N: "1", T: "1 day" };

function describe(client, text) {
  return new Promise((resolve) => {
    let fields = [];
    client.query({
      submit(connection) {
        connection.parse({ text, types: [] });
        connection.describe({ type: "S" });
        connection.sync();
      },
      handleRowDescription(message) {
        fields = message.fields;
      },
      handleError: (error) => resolve({ error: error.message }),
      handleReadyForQuery: () => resolve({ fields }),
    });
  });
}

/**
 * For each text that PostgreSQL accepts: its `columns`, each with a value as Foyer's own parsers would give it, and
 * whether it `survives` a new column in every table. It leaves those columns in the database.
 */
async function describeAll(url, texts) {
  const { readerOf } = loadProduct("kernel/database/wire/row-reader.ts");
  const client = new Client(url);
  await client.connect();
  try {
    const { rows: types } = await client.query("select oid, typname, typcategory from pg_type");
    const sampleOf = (field) => {
      const { typname, typcategory } = types.find(({ oid }) => oid === field.dataTypeID);
      return /^jsonb?$/.test(typname) ? undefined : readerOf([field])([SAMPLES[typcategory] ?? "a"])[field.name];
    };
    const described = new Map();
    for (const text of texts) {
      const { fields } = await describe(client, text);
      if (fields)
        described.set(text, { fields, columns: new Map(fields.map((field) => [field.name, sampleOf(field)])) });
    }
    await client.query(WIDEN_EVERY_TABLE);
    for (const [text, statement] of described)
      statement.survives = (await describe(client, text)).fields?.length === statement.fields.length;
    return described;
  } finally {
    await client.end();
  }
}

module.exports = { describeAll };
