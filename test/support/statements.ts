import { Client } from "pg";

const BACKGROUND = /kernel\.(outbox|place_outbox)|like 'secret-|set_config|integrations\.(usage_|api_elements)/;

/** How many SQL statements the work makes the server send, leaving out its polling for events, jobs and a new secret. */
export async function countStatements(app, work) {
  const databases = (app.foyer.parts ?? [app.foyer]).map(({ services }) => services.database);
  await app.settle();
  const spy = jest.spyOn(Client.prototype, "query");
  try {
    await work();
    const own = databases.flatMap(({ readers, writers }) => [...readers._clients, ...writers._clients]);
    const sent = spy.mock.calls
      .filter((_call, index) => own.includes(spy.mock.contexts[index]))
      .flatMap(([query]) => query.statements ?? [{ source: { text: query.text ?? query } }]);
    // A read whose shared trip ran late is sent again.
    return [...new Set(sent)].filter(({ source }) => !BACKGROUND.test(source.text)).length;
  } finally {
    spy.mockRestore();
  }
}
