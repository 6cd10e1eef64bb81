import { App, newDatabase, runSql, useApp } from "#test";
import { holdLock, oddDatabase, setDefault } from "../../test/support/hosted-database";
import { tradeTests } from "../../test/support/hosted-trade";

describe("a database with odd defaults", () => {
  const app = useApp(async () => {
    app.databaseUrl = await oddDatabase();
    return {};
  });
  tradeTests(app);
});

describe("a host's time limit on statements", () => {
  const app = useApp();

  test("is kept, and gives a 503", async () => {
    await setDefault(app.databaseUrl, "statement_timeout", "2s");
    await app.restart();
    const holder = await holdLock(app.databaseUrl, "lock table identity.sign_in_codes");
    const { errors } = await app.graphql('mutation { requestSignInCode(email: "a@example.com") }');
    await holder.end();
    expect(errors).toMatchObject([
      { message: expect.stringContaining("time limit"), extensions: { kind: "unavailable" } },
    ]);
  });
});

test("the start stops with one line, and makes nothing, on a database that cannot be used", async () => {
  const start = (databaseUrl) => Object.assign(new App(), { databaseUrl }).start();
  const [readOnly, withoutPublic] = [await newDatabase(), await newDatabase()];
  await setDefault(readOnly, "default_transaction_read_only", "on");
  await runSql(withoutPublic, "drop schema public");
  await expect(start(readOnly)).rejects.toMatchObject({
    name: "StartupError",
    message: expect.stringContaining("is read-only"),
  });
  await expect(start(withoutPublic)).rejects.toThrow("create schema public");
  expect(await runSql(withoutPublic, "select from pg_namespace where nspname in ('kernel', 'bullmq')")).toEqual([]);
});
