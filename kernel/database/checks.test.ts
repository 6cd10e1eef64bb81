import { randomUUID } from "node:crypto";
import { checkDatabase } from "#kernel/internal";
import { newDatabase, runSql } from "#test";

const unique = () => `test_${randomUUID().replaceAll("-", "")}`;
const nameOf = (url) => url.split("/").at(-1);

/** The test server runs with fsync off, which is always reported. */
async function faults(url) {
  const checks = await checkDatabase(url);
  return checks
    .filter(({ name, level }) => level !== "ok" && name !== "durability")
    .map(({ level, message }) => `${level}: ${message}`);
}

test("a sound database passes, new or migrated, and an unsafe commit is a warning", async () => {
  const urls = [await newDatabase(), await newDatabase("migrated")];
  expect(await Promise.all(urls.map(faults))).toEqual([[], []]);
  expect((await checkDatabase(urls[0])).at(-1)).toMatchObject({ name: "durability", level: "warning" });
});

test("a database that cannot be reached is one failed check", async () => {
  expect(await faults(`${process.env.TEST_POSTGRES_URL}_none`)).toEqual([expect.stringMatching(/^error: .*not exist/)]);
});

test("a user without rights is given the statements that grant them", async () => {
  const [url, role] = [await newDatabase(), unique()];
  await runSql(url, `create role ${role} login password 'x'; create schema ext; create extension cube schema ext`);
  const own = Object.assign(new URL(url), { username: role, password: "x" }).href;
  const [fault] = await faults(own);
  expect(fault).toMatch(/^error: .*grant create on database .* on schema public .* usage on schema ext/);
  await runSql(url, fault.split("run: ")[1]);
  expect(await faults(own)).toEqual([]);
});

test.each([
  ["encoding 'LATIN1' locale 'C'", /^error: .*LATIN1/],
  ["encoding 'SQL_ASCII' locale 'C'", /^error: .*SQL_ASCII/],
  ["encoding 'UTF8' locale 'C'", /^warning: .*letter case/],
])("a database made with %s is reported", async (options, fault) => {
  const [server, name] = [process.env.TEST_POSTGRES_URL, unique()];
  await runSql(server, `create database ${name} template template0 locale_provider libc ${options}`);
  expect(await faults(server.replace(/postgres$/, name))).toEqual([expect.stringMatching(fault)]);
});

test.each([
  ["default_transaction_read_only = on", /^error: .*read-only/],
  ["statement_timeout = '4s'", /^warning: statement_timeout/],
])("%s is reported", async (setting, fault) => {
  const url = await newDatabase();
  await runSql(url, `alter database ${nameOf(url)} set ${setting}`);
  expect(await faults(url)).toEqual([expect.stringMatching(fault)]);
});
