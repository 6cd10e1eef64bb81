import { Client } from "pg";
import { Show, useApp } from "#test";
import { watchAuditedTables } from "../server/start/open-services";

const app = useApp();

test("every table and column that a subgraph describes to the audit log exists", async () => {
  const rows = await app.sql(
    "select table_schema || '.' || table_name as name, column_name from information_schema.columns",
  );
  const existing = new Set(rows.flatMap(({ name, column_name }) => [name, `${name}.${column_name}`]));
  const named = Object.entries(app.foyer.services.modules.auditedTables).flatMap(([name, table]) => {
    if (!table) return [name];
    const { id = "id", label = [], parents = [], ignored = [], secrets = [], currencyOf } = table;
    const columns = [id, ...label, ...parents, ...ignored, ...secrets, ...(currencyOf?.slice(0, 1) ?? [])];
    return [...columns.map((column) => `${name}.${column}`), ...(currencyOf ? [`${currencyOf[1]}.currency`] : [])];
  });
  expect(named.filter((name) => !existing.has(name))).toEqual([]);
});

test("a table that nobody has described is audited from the next start, with its values hidden", async () => {
  const tenant = await app.newTenant();
  await app.sql(`
    create table identity.gifts (tenant_id uuid, code text);
    create function identity.give() returns trigger language plpgsql as $$
      begin insert into identity.gifts values (new.id, 'made-up code'); return null; end $$;
    create trigger give after update on identity.tenants for each row execute function identity.give()`);
  await app.restart();
  await app.data('mutation { updateTenant(input: { name: "Renamed" }) { id } }', {}, tenant);
  const query = `{ auditEntries { nodes { changes(subject: { type: "identity.gifts" }) {
    nodes { action fields { name hidden after { text } } } } } } }`;
  expect((await app.data(query, {}, tenant)).auditEntries.nodes[0].changes.nodes).toEqual([
    { action: "CREATED", fields: [{ name: "code", hidden: true, after: null }] },
  ]);
});

/** What is sent to PostgreSQL on the connections for writing, as one list of texts for each round trip. */
async function writeTrips(work) {
  await app.settle();
  const spy = jest.spyOn(Client.prototype, "query");
  try {
    await work();
    const { _clients: writers } = app.foyer.services.database.writers;
    return spy.mock.calls
      .filter((_call, index) => writers.includes(spy.mock.contexts[index]))
      .map(([query]) => query.statements?.map(({ source }) => source.text) ?? [query]);
  } finally {
    spy.mockRestore();
  }
}

test("a start that finds the triggers in place takes no lock to renew them", async () => {
  expect(await writeTrips(() => watchAuditedTables(app.foyer.services.database, app.foyer.services.modules))).toEqual(
    [],
  );
});

test("the log adds no statement to a buyer's write, and no round trip to a member's", async () => {
  const show = await Show.create(app);
  const buyers = await writeTrips(() => show.hold([1]));
  const members = await writeTrips(() => show.hold([2], { token: show.tenant.token }));
  const isAudit = (text) => /audit/.test(text);
  expect(buyers.flat().filter(isAudit)).toEqual([]);
  const [opening, closing, ...others] = members.filter((trip) => trip.some(isAudit));
  expect(others).toEqual([]);
  expect(opening.filter((text) => !isAudit(text))).toEqual([
    expect.stringMatching(/^begin/),
    expect.stringContaining("sessions"),
  ]);
  expect(closing.at(-1)).toBe("commit");
});
