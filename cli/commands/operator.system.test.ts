import { randomUUID } from "node:crypto";
import { chownSync, existsSync, lstatSync, mkdirSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { Command, newDatabase, runSql, until } from "#test";

const started = [];
function run(args, env) {
  started.push(new Command(args, env));
  return started.at(-1);
}
afterEach(() => Promise.all(started.splice(0).map((command) => command.stop())));

const newPath = () => join(process.env.TEST_FOLDER, randomUUID());
const [OLD, NEW] = ["old", "new"].map((name) => name.padEnd(32, "."));

(process.getuid?.() === 0 ? test : test.skip)(
  "root's commands leave every file in a user's data folder to that user (tried when the tests run as root)",
  async () => {
    const [folder, restored, backup] = [newPath(), newPath(), newPath()];
    // Neither of the accounts that root would choose by itself, and one that every system has.
    const user = 1;
    const ownersIn = (path) => [
      ...new Set(readdirSync(path, { recursive: true }).map((name) => lstatSync(join(path, name)).uid)),
    ];
    for (const path of [folder, restored]) {
      mkdirSync(path, { mode: 0o700 });
      chownSync(path, user, user);
    }
    const env = { FOYER_DATA_DIR: folder };
    for (const args of [["init"], ["verify"], ["backup", backup], ["rotate-secret"]]) {
      const { status, stderr } = await run(args, env).exited;
      expect([args, status, stderr, ownersIn(folder)]).toEqual([args, 0, "", [user]]);
    }
    expect((await run(["restore", backup], { FOYER_DATA_DIR: restored }).exited).status).toBe(0);
    expect(ownersIn(restored)).toEqual([user]);

    renameSync(join(folder, "postgres.password"), newPath());
    expect((await run(["verify"], env).exited).stderr).toMatch(/^foyer: \S+postgres.password is missing[^\n]*\n$/);
    expect(existsSync(join(folder, "postgres.password"))).toBe(false);
  },
);

test("a server warns of a misspelt setting, has its failed jobs run again, and stops if it lacks a new secret", async () => {
  const env = { DATABASE_URL: await newDatabase("migrated"), FOYER_DATA_DIR: newPath(), FOYER_SECRET: OLD };
  const misspelt = { ...env, FOYER_HOLD_SECOND: "5" };
  const server = await run(["serve"], misspelt).ready();
  const [{ id }] = await runSql(
    env.DATABASE_URL,
    `insert into kernel.outbox_jobs (id, name, payload, created_at, failed_at, last_error)
     values (gen_random_uuid(), 'erase-photo-files', '{"keys": ["a"]}', now(), now(), 'Away') returning id`,
  );
  await runSql(
    env.DATABASE_URL,
    `insert into integrations.emails (id, recipient, subject, status, created_at)
     values (gen_random_uuid(), 'a@example.com', 'Lost', 'failed', now())`,
  );
  const [listed, unknown, mistyped, emails] = await Promise.all([
    run(["failed-jobs"], misspelt).exited,
    run(["retry-jobs", id, "nonsense"], env).exited,
    run(["retry-jobs", "--name", "deliver-emails"], env).exited,
    run(["retry-emails"], env).exited,
  ]);
  expect(mistyped).toMatchObject({ status: 1, stderr: expect.stringMatching(/no job is named .* deliver-email,/) });
  expect(emails).toMatchObject({ status: 0, stderr: "", stdout: expect.stringContaining("Queued 1 e-mail again") });
  expect(listed.stdout).toMatch(new RegExp(`^${id} .* erase-photo-files  \\{"keys":\\["a"\\]\\}  Away\\n$`));
  expect(listed.stderr).toMatch(/^foyer: warning: FOYER_HOLD_SECOND .* FOYER_HOLD_SECONDS\?\n$/);
  expect(unknown).toMatchObject({
    status: 1,
    stderr: "foyer: no failed job has the id nonsense, so none was queued\n",
  });
  expect((await run(["retry-jobs", id], env).exited).stdout).toContain("Queued 1 job again");
  await until(async () => (await runSql(env.DATABASE_URL, "select from kernel.outbox_jobs")).length === 0, "the job");

  const rotated = await run(["rotate-secret", "--force", "--revoke"], { ...env, FOYER_NEW_SECRET: NEW }).exited;
  expect(rotated).toMatchObject({ status: 0, stdout: expect.stringContaining("resendOrderEmail") });
  const { status, stdout, stderr } = await server.exited;
  expect(stdout).toContain("Run `foyer init`");
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^foyer: the secret was rotated[^\n]*$/m)]);
  expect(stderr).toMatch(/"level":"warn".*did you mean FOYER_HOLD_SECONDS/);
});
