import { randomUUID } from "node:crypto";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { simpleParser } from "mailparser";
import { Client as PostgresClient } from "pg";
import { Context, DAY, transact } from "#kernel";
import { createLogger } from "../../server/observability/logger";
import { readConfig } from "../../server/settings/config";
import { startFoyer } from "../../server/start/start-foyer";
import {
  createTenant,
  grantPlatformAdmin,
  issueAccessToken,
  startSignIn,
  userWithEmail,
} from "../../subgraphs/identity";
import { settleJobs } from "../../testing/settle-jobs";
import { TEST_EPOCH, TestClock } from "../../testing/test-clock";
import { Client } from "./client";
import { sharedGraph } from "./shared-graph";
import { startSplit } from "./split";

export async function runSql(url, text, values = []) {
  const client = new PostgresClient(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** An empty database, or a copy of `migrated`. */
export async function newDatabase(template = "template1") {
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  await runSql(process.env.TEST_POSTGRES_URL, `create database ${name} template ${template} strategy file_copy`);
  return process.env.TEST_POSTGRES_URL.replace(/postgres$/, name);
}

/** Seeding is slow, so the first suite that needs the demo seeds it, and each gets a copy. Returns the copy's URL. */
export async function copyOfDemo(dataDir) {
  const seeded = join(process.env.TEST_FOLDER, "demo");
  const turn = new PostgresClient(process.env.TEST_POSTGRES_URL);
  await turn.connect();
  try {
    await turn.query("select pg_advisory_lock(1)");
    if ((await turn.query("select from pg_database where datname = 'demo'")).rowCount === 0) {
      const first = Object.assign(new App(), { databaseUrl: await newDatabase("migrated"), dataDir: seeded });
      await first.start({ demo: true, split: false });
      await first.settle();
      await first.stop();
      await turn.query(`alter database ${first.databaseUrl.split("/").at(-1)} rename to demo`);
    }
    cpSync(seeded, dataDir, { recursive: true });
    return await newDatabase("demo");
  } finally {
    await turn.end();
  }
}

/** A whole Foyer in this process, on its own database and clock. Schedules run only when a test says so. */
export class App extends Client {
  clock = new TestClock();
  logs = [];
  dataDir = join(process.env.TEST_FOLDER, randomUUID());

  async start({
    env = {},
    demo = false,
    split = testTopology === "split",
    modules = [],
    ownGraph = modules.length > 0,
  } = {}) {
    const isAtEpoch = this.clock.in(0) === TEST_EPOCH;
    this.databaseUrl ??= await (demo && isAtEpoch ? copyOfDemo(this.dataDir) : newDatabase("migrated"));
    this.options = { env, demo, split, modules, ownGraph };
    const variables = {
      PORT: "0",
      DATABASE_URL: this.databaseUrl,
      FOYER_DATA_DIR: this.dataDir,
      FOYER_RATE_LIMITS: "off",
      // Races hold locks until their rivals arrive, which on a busy machine can take longer than the usual limit.
      FOYER_LOCK_WAIT_SECONDS: "120",
      ...env,
    };
    const log = createLogger("info", { write: (line) => this.logs.push(JSON.parse(line)) });
    const wiring = { clock: this.clock, log, graph: ownGraph ? undefined : await sharedGraph("in memory") };
    this.foyer = await (split
      ? startSplit(variables, demo, wiring, modules)
      : startFoyer(readConfig(variables, demo, modules), wiring));
    this.url = this.foyer.url;
    return this;
  }

  /** Requests take turns between the gateways, where there are several. */
  nextUrl() {
    const { gateways } = this.foyer;
    this.turn = (this.turn ?? 0) + 1;
    return gateways ? gateways[this.turn % gateways.length].url : this.url;
  }

  stop() {
    return this.foyer?.stop();
  }

  /** On the same database, with the same settings and any others given. */
  async restart(env = {}) {
    await this.stop();
    await this.start({ ...this.options, env: { ...this.options.env, ...env } });
  }

  get services() {
    return this.foyer.services;
  }

  get demo() {
    return this.foyer.demo;
  }

  errorLog() {
    return this.logs
      .filter(({ level }) => level === "error")
      .slice(-3)
      .map((line) => line.err?.stack ?? JSON.stringify(line))
      .join("\n");
  }

  /** Foyer's connections wait only briefly for a lock, so this tries until it gets it. */
  sql(text, values) {
    return this.foyer.services.database.readers.query(text, values).then(
      ({ rows }) => rows,
      (error) => (error.code === "55P03" ? this.sql(text, values) : Promise.reject(error)),
    );
  }

  transact(work) {
    return transact(Context.background(this.foyer.services), work);
  }

  /** As `foyer init` would make it, with an owner's token that outlasts any test's clock. */
  newTenant({ sandbox = true, name = `Tenant ${randomUUID().slice(0, 8)}`, timezone, currency } = {}) {
    const email = `owner-${randomUUID()}@example.com`;
    return this.transact(async (tx) => {
      const { id, slug } = await createTenant(tx, { name, ownerEmail: email, sandbox, timezone, currency });
      const { id: userId } = await userWithEmail(tx, email);
      const grant = {
        tenantId: id,
        userId,
        name: "test",
        role: "owner",
        scopes: ["*"],
        expiresAt: new Date("2999-01-01"),
      };
      return { id, slug, name, email, token: (await issueAccessToken(tx, grant)).secret };
    });
  }

  /** A person signed in for 30 days. */
  newUser(email = `person-${randomUUID()}@example.com`, { platformAdmin = false } = {}) {
    return this.transact(async (tx) => {
      const { id } = await userWithEmail(tx, email);
      if (platformAdmin) await grantPlatformAdmin(tx, id);
      return { id, email, token: (await startSignIn(tx, id, 30 * DAY)).accessToken };
    });
  }

  async newMember(tenant, role, user) {
    const member = user ?? (await this.newUser());
    const { setMember } = await this.data(
      "mutation ($input: SetMemberInput!) { setMember(input: $input) { id } }",
      { input: { email: member.email, role: role.toUpperCase() } },
      { token: tenant.token },
    );
    return { ...member, membershipId: setMember.id };
  }

  async newAccessToken(tenant, scopes, more = {}) {
    const { createAccessToken } = await this.data(
      "mutation ($input: CreateAccessTokenInput!) { createAccessToken(input: $input) { secret token { id } } }",
      { input: { name: "test", scopes, ...more } },
      { token: tenant.token },
    );
    return { id: createAccessToken.token.id, token: createAccessToken.secret };
  }

  /** Waits until every job has succeeded or is waiting to be retried. */
  settle() {
    return settleJobs(this.foyer);
  }

  runSchedule(name) {
    return this.foyer.jobs.runSchedule(name);
  }

  /** Queues a plain e-mail of the installation's, for tests of delivery. */
  queueEmail(tx, to) {
    const wording = { en: { subject: "Hello", body: "Hello" } };
    return tx.ports.mail.send(tx, { name: "hello", variables: {}, wording }, { to, values: {} });
  }

  /** The letters written to the data folder for one address, oldest first. */
  async mailTo(address) {
    await this.settle();
    const folder = join(this.dataDir, "mail");
    const files = (existsSync(folder) ? readdirSync(folder) : []).filter((name) => name.endsWith(".eml")).sort();
    const letters = await Promise.all(files.map((file) => simpleParser(readFileSync(join(folder, file)))));
    return letters.filter((letter) => letter.to.value[0].address === address);
  }
}

/** An App for the enclosing `describe` or file. `options` may be a function, for settings known only later. */
export function useApp(options = {}) {
  const app = new App();
  beforeAll(async () => {
    await app.start(typeof options === "function" ? await options() : options);
  });
  afterAll(() => app.stop());
  return app;
}
