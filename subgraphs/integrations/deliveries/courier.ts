import { lookup } from "node:dns";
import type { LookupFunction } from "node:net";
import { Client } from "undici";
import { type Context, later, SECOND } from "#kernel";
import { integratorSettings } from "../settings";
import { literalAddressOf, mayConnect } from "../webhooks/private-addresses";
import type { Webhook } from "../webhooks/webhook.entity";
import type { Attempt, Delivery } from "./delivery.entity";
import { signatureHeaders } from "./signatures";

const TIMEOUT_SECONDS = 10;
const MOST_REPLY_BYTES = 64 * 1024;

/** A reason that the tenant may read as it is. */
class Undeliverable extends Error {}

function privateAddress(): Undeliverable {
  return new Undeliverable("The host is a private or loopback address that FOYER_WEBHOOK_ALLOW does not list");
}

/** The socket gets only addresses that passed, from this one look-up, so a name cannot change between check and use. */
function guardedLookup(allowed: readonly string[], url: URL): LookupFunction {
  return (hostname, options, callback) =>
    lookup(hostname, { ...options, all: true }, (error, found) => {
      const passed = error ? [] : found.filter(({ address }) => mayConnect(allowed, url, address));
      if (!passed[0]) callback(error ?? privateAddress(), "");
      else if (options.all) callback(null, passed);
      else callback(null, passed[0].address, passed[0].family);
    });
}

function reasonOf(error: unknown): string {
  if (error instanceof Undeliverable) return error.message;
  const code = Object(error).code ?? "unknown error";
  return `${/CERT|VERIFY/.test(code) ? "The receiver's certificate was refused" : "The connection failed"} (${code})`;
}

function complaintAbout(status: number): string | null {
  if (status < 300) return null;
  return `The receiver answered ${status}${status < 400 ? ", and redirects are not followed" : ""}`;
}

/** Posts one webhook's deliveries, over one connection for as long as its origin stays the same. */
export class Courier {
  private open: { readonly origin: string; readonly client: Client } | null = null;

  constructor(private readonly ctx: Context) {}

  /** Never throws for a fault of the receiver's. Its reply's body is thrown away unread. */
  async post(webhook: Webhook, { eventId, body }: Delivery): Promise<Attempt> {
    const { clock, vault } = this.ctx;
    const [now, started] = [clock.now(), performance.now()];
    const attempt = (responseStatus: number | null, error: string | null): Attempt => ({
      at: now.toISOString(),
      url: webhook.url,
      responseStatus,
      error,
      milliseconds: Math.round(performance.now() - started),
    });
    const url = new URL(webhook.url);
    const headers = {
      "content-type": "application/json",
      "user-agent": "Foyer-Webhooks",
      ...signatureHeaders(vault.open(webhook.sealedSecret), eventId, body, now),
    };
    // One deadline for the look-up, the connection and the reply, so a receiver cannot stretch a try by trickling.
    const cancelDeadline = clock.at(
      later(now, TIMEOUT_SECONDS * SECOND),
      () => void this.close(new Undeliverable(`No answer within ${TIMEOUT_SECONDS} seconds`)),
    );
    try {
      const client = await this.clientFor(url);
      const reply = await client.request({ method: "POST", path: url.pathname + url.search, headers, body });
      await reply.body.dump({ limit: MOST_REPLY_BYTES }).catch(() => {});
      return attempt(reply.statusCode, complaintAbout(reply.statusCode));
    } catch (error) {
      await this.close();
      return attempt(null, reasonOf(error));
    } finally {
      cancelDeadline();
    }
  }

  async close(reason: Error | null = null): Promise<void> {
    const client = this.open?.client;
    this.open = null;
    await client?.destroy(reason);
  }

  private async clientFor(url: URL): Promise<Client> {
    if (this.open?.origin === url.origin) return this.open.client;
    await this.close();
    const allowed = integratorSettings.of(this.ctx).webhookAllow;
    // Node looks nothing up for a host that is an address.
    const literal = literalAddressOf(url);
    if (literal && !mayConnect(allowed, url, literal)) throw privateAddress();
    const client = new Client(url.origin, { connect: { lookup: guardedLookup(allowed, url) } });
    this.open = { origin: url.origin, client };
    return client;
  }
}
