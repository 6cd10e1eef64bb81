import { Client } from "pg";

const BACKGROUND = /kernel\.(outbox|place_outbox)/;

/** How many SQL statements the work makes the server send, leaving out the polling of its outbox. */
export async function countStatements(app, work) {
  const { readers } = app.foyer.services.database;
  const spy = jest.spyOn(Client.prototype, "query");
  try {
    await work();
    const isOwn = (index) =>
      readers._clients.includes(spy.mock.contexts[index]) || "__knexUid" in spy.mock.contexts[index];
    return spy.mock.calls.filter(([query], index) => isOwn(index) && !BACKGROUND.test(query.text ?? query)).length;
  } finally {
    spy.mockRestore();
  }
}
