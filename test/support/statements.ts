import { Client } from "pg";

const BACKGROUND = /kernel\.(outbox|place_outbox)/;

/** How many SQL statements the work makes the server send, leaving out the polling of its outbox. */
export async function countStatements(app, work) {
  const databases = (app.foyer.parts ?? [app.foyer]).map(({ services }) => services.database);
  await app.settle();
  const spy = jest.spyOn(Client.prototype, "query");
  try {
    await work();
    const own = databases.flatMap(({ readers, writers }) => [...readers._clients, ...writers._clients]);
    return spy.mock.calls
      .filter((_call, index) => own.includes(spy.mock.contexts[index]))
      .flatMap(([query]) => query.statements?.map(({ source }) => source.text) ?? [query.text ?? query])
      .filter((text) => !BACKGROUND.test(text)).length;
  } finally {
    spy.mockRestore();
  }
}
