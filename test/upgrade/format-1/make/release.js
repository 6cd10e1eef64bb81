const crypto = require("node:crypto");
const { readdirSync, readFileSync, rmSync } = require("node:fs");
const { createRequire } = require("node:module");
const { join } = require("node:path");
const { exchange } = require("../../exchange");

const SETTINGS = {
  FOYER_SECRET: "made-up secret, only for the upgrade test",
  FOYER_PUBLIC_URL: "https://foyer.example",
  // The reads ask for every field at once.
  FOYER_MAX_QUERY_COST: "100000000",
};

/** The release's tokens are 32 random bytes. These spell out that they are made up, since they get committed. */
function makeUpSecrets() {
  const { randomBytes } = crypto;
  let made = 0;
  crypto.randomBytes = (size, ...rest) =>
    size === 32
      ? Buffer.from(`${String(++made).padStart(4, "0")}-MADE-UP-FOR-THE-UPGRADE-TEST-`.padEnd(43, "0"), "base64url")
      : randomBytes(size, ...rest);
}

/** The released Foyer in this process, with its own clock for tests and its own stand-ins. Nothing of today's code. */
class Release {
  keyed = [];
  keys = 0;
  receiverStatus = 200;

  constructor(root) {
    process.env.APOLLO_TELEMETRY_DISABLED = "true";
    this.load = createRequire(join(root, "package.json"));
    const ts = this.load("typescript");
    const compilerOptions = { module: "commonjs", target: "es2023" };
    require.extensions[".ts"] = (module, path) =>
      module._compile(ts.transpileModule(readFileSync(path, "utf8"), { compilerOptions }).outputText, path);
    this.schema = this.load("graphql").buildSchema(readFileSync(join(root, "schema/api.graphql"), "utf8"));
    this.clock = new (this.load("./test/support/clock.ts").TestClock)();
    this.until = this.load("./test/support/until.ts").until;
  }

  async start(dataDir) {
    this.stripe = await new (this.load("./test/support/stripe-stand-in.ts").StripeStandIn)().start();
    this.receiver = await this.load("./test/support/stand-in.ts").serveOnLoopback(({ url }) => [
      url === "/broken" ? 500 : this.receiverStatus,
      {},
    ]);
    const variables = {
      ...SETTINGS,
      PORT: "0",
      FOYER_DATA_DIR: dataDir,
      FOYER_RATE_LIMITS: "off",
      FOYER_STRIPE_API_URL: this.stripe.url,
      FOYER_WEBHOOK_ALLOW: "127.0.0.1",
    };
    this.config = this.load("./dist/cli/config.js").readConfig(variables, false);
    const wiring = { clock: this.clock, log: this.load("./dist/cli/logger.js").createLogger("error") };
    this.foyer = await this.load("./dist/cli/start-foyer.js").startFoyer(this.config, wiring);
    makeUpSecrets();
  }

  async stop() {
    await this.foyer?.stop();
    await Promise.all([this.stripe?.close(), this.receiver?.close()]);
  }

  /** A date so many days from the clock's. */
  day(offset) {
    return this.clock.in(offset * 86_400_000).slice(0, 10);
  }

  async sql(text) {
    return (await this.foyer.services.database.writers.query(text)).rows;
  }

  /** What `foyer init` does, on this clock. */
  init(input) {
    const { Context, transact } = this.load("#kernel");
    const { createTenant, issueAccessToken, userWithEmail } = this.load("./dist/subgraphs/identity/index.js");
    return transact(Context.background(this.foyer.services), async (tx) => {
      const { id } = await createTenant(tx, input);
      const { id: userId } = await userWithEmail(tx, input.ownerEmail);
      const grant = { tenantId: id, userId, name: "foyer init", role: "owner", scopes: ["*"] };
      return { id, token: (await issueAccessToken(tx, grant)).secret };
    });
  }

  send(request) {
    return exchange(this.foyer.url, request);
  }

  /** The body of a request that must succeed. One with a `repeatAs` name is sent again after the upgrade. */
  async ok({ repeatAs, ...request }) {
    const { status, body } = await this.send(request);
    if (status >= 300 || body.errors)
      throw new Error(`${request.path} ${JSON.stringify(request.body)} got ${status} ${JSON.stringify(body)}`);
    if (repeatAs) this.keyed.push({ name: repeatAs, request });
    return body;
  }

  /** A request for one root field, with each argument as a variable. A mutation that takes a key gets a new one. */
  operation(caller, name, given = {}, selection = "id") {
    const mutation = this.schema.getMutationType().getFields()[name];
    const { args } = mutation ?? this.schema.getQueryType().getFields()[name];
    const takesKey = args.some((arg) => arg.name === "idempotencyKey");
    const variables = { ...given, ...(takesKey && { idempotencyKey: `key-${++this.keys}` }) };
    const used = args.filter((arg) => arg.name in variables);
    const listed = (write) => (used.length > 0 ? `(${used.map(write).join(", ")})` : "");
    const field = `${name}${listed((arg) => `${arg.name}: $${arg.name}`)} ${selection && `{ ${selection} }`}`;
    const query = `${mutation ? "mutation" : "query"} ${listed((arg) => `$${arg.name}: ${arg.type}`)} { ${field} }`;
    return { method: "POST", path: "/graphql", token: caller?.token, body: { query, variables } };
  }

  /** A function that runs root fields as the caller, and gives their values. */
  as(caller) {
    return async (name, given, selection, repeatAs) =>
      (await this.ok({ ...this.operation(caller, name, given, selection), repeatAs })).data[name];
  }

  /** Sends the webhooks that are due, and waits for every job. */
  async settle() {
    await this.foyer.jobs.runSchedule("dispatch-webhooks");
    await this.foyer.jobs.wake();
    await this.until(async () => (await this.sql("select from kernel.outbox_jobs")).length === 0, "jobs to finish");
  }

  /** The first match in the letters sent to an address. */
  async findInMail(address, pattern) {
    await this.settle();
    const folder = join(this.config.settings.dataDir, "mail");
    for (const file of readdirSync(folder).sort().reverse()) {
      const { to, text } = await this.load("mailparser").simpleParser(readFileSync(join(folder, file)));
      if (to.text === address && pattern.test(text)) return text.match(pattern)[0];
    }
    throw new Error(`No letter to ${address} matches ${pattern}`);
  }

  async signIn(email) {
    await this.as(null)("requestSignInCode", { email }, "");
    const code = await this.findInMail(email, /\b\d{6}\b/);
    const tokens = await this.as(null)("signInWithCode", { email, code }, "token: accessToken refreshToken");
    return { ...tokens, ...(await this.as(tokens)("me", {}, "id email")) };
  }

  async backUp(file) {
    rmSync(file, { force: true });
    await this.load("./dist/cli/backup/take-backup.js").takeBackup(this.config, file);
  }

  async repeatKeyedRequests() {
    const repeats = [];
    for (const { name, request } of this.keyed) repeats.push({ name, request, reply: await this.send(request) });
    return repeats;
  }

  /** What lies outside the backup: the time, the settings, and what Stripe holds. */
  outside() {
    const { intents, customers, refunds, keys } = this.stripe;
    const cards = [...customers].map(([id, saved]) => [id, [...saved]]);
    return {
      now: this.clock.in(0),
      settings: SETTINGS,
      stripe: { intents: [...intents], customers: cards, refunds, keys: [...keys] },
    };
  }
}

module.exports = { Release };
