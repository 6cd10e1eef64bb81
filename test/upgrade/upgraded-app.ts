import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { checkInvariants } from "#kernel";
import { JobRunner } from "#kernel/internal";
import { App, newDatabase, serveOnLoopback } from "#test";
import { restoreBackup } from "../../server/backup/restore-backup";
import { readConfig } from "../../server/settings/config";
import { MODULES } from "../support/modules";
import { StripeStandIn } from "../support/stripe-stand-in";
import { differencesBetween } from "./compare";
import { exchange } from "./exchange";

/** Today's code on the backup in a format's folder, at the instant when it was taken. */
export class UpgradedApp extends App {
  /** The headers and body of each webhook that arrived. */
  received = [];

  constructor(folder) {
    super();
    this.backup = join(folder, "backup.tar.gz");
    this.handles = JSON.parse(readFileSync(join(folder, "handles.json"), "utf8"));
    this.recorded = JSON.parse(gunzipSync(readFileSync(join(folder, "replies.json.gz"))).toString());
    this.clock.time = Date.parse(this.handles.now);
  }

  /** No job runs until `startWorker`, so that the data can first be read as it was left. */
  async open() {
    const { intents, customers, refunds, keys } = structuredClone(this.handles.stripe);
    this.stripe = Object.assign(await new StripeStandIn().start(), {
      intents: new Map(intents),
      customers: new Map(customers.map(([id, cards]) => [id, new Set(cards)])),
      keys: new Map(keys),
      refunds,
    });
    this.receiver = await serveOnLoopback(({ headers }, body) => {
      this.received.push({ headers, body: body.toString() });
      return [200, {}];
    });

    this.databaseUrl = await newDatabase();
    const config = readConfig({ DATABASE_URL: this.databaseUrl, FOYER_DATA_DIR: this.dataDir }, false);
    await restoreBackup(config, this.backup);
    // The secret comes from the restored data folder.
    const { FOYER_SECRET: _secret, ...settings } = this.handles.settings;
    const env = { ...settings, FOYER_STRIPE_API_URL: this.stripe.url, FOYER_WEBHOOK_ALLOW: "127.0.0.1" };
    const heldBack = jest.spyOn(JobRunner.prototype, "start").mockResolvedValue();
    await this.start({ env, split: false }).finally(() => heldBack.mockRestore());
  }

  /** The stored webhooks name a port that their receiver had then, so they are first moved to today's. */
  async startWorker(tenants) {
    for (const tenant of tenants) {
      const { webhooks } = await this.data("{ webhooks { nodes { id url } } }", {}, tenant);
      for (const { id, url } of webhooks.nodes) {
        const move = "mutation ($id: ID!, $url: String) { updateWebhook(id: $id, input: { url: $url }) { id } }";
        await this.data(move, { id, url: this.receiver.url + new URL(url).pathname }, tenant);
      }
    }
    await this.foyer.jobs.start();
  }

  async close() {
    await this.stop();
    await Promise.all([this.stripe?.close(), this.receiver?.close()]);
  }

  /** Sends recorded requests in their order, and lists how the replies differ from the release's. */
  async differencesIn(records) {
    const found = [];
    for (const { name, request, reply } of records) {
      const now = await exchange(this.url, request);
      // A reply that has turned into a refusal would otherwise not show why.
      const errors = now.body.errors && !reply.body.errors ? [{ path: "body.errors", now: now.body.errors }] : [];
      found.push(...[...errors, ...differencesBetween(reply, now)].map((difference) => ({ name, ...difference })));
    }
    return found;
  }

  /** The checks of `foyer verify` that fail. They run on this clock, where the command would use the machine's. */
  async brokenInvariants() {
    const findings = await checkInvariants(this.foyer.services.database, this.clock, MODULES.installed);
    expect(findings.length).toBeGreaterThan(0);
    return findings.filter(({ violations }) => violations > 0);
  }
}
