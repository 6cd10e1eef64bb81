import { type Context, DAY, isAtLeast } from "#kernel";
import type { ApiCallerKind } from "./usage.entity";

export interface Tally {
  count: number;
  /** In milliseconds. */
  lastUsedAt: number;
}

/** One caller's requests on one day. Their tenant is looked up when the batch is written. */
export interface CallerTallies {
  readonly day: string;
  readonly kind: ApiCallerKind;
  readonly tokenId: string | null;
  readonly clientName: string | null;
  /** The tenant that the caller acts for or named. It may be no tenant's id. */
  readonly tenantId: string | null;
  readonly host: string;
  /** By the names of the elements that a request uses. */
  readonly tallies: Map<readonly string[], Tally>;
}

/** A batch's weight is about the number of rows that it can become. */
const WEIGHT = { caller: 50, tally: 5 };
const MOST_WEIGHT = 100_000;
/** Strangers, who can invent callers and documents, leave this much of a batch to staff and tokens. */
const KEPT_FOR_STAFF = 20_000;
const LONGEST_HOST = 253;

/** A token's use is its own tenant's business alone. A tenant must not learn what a person whom it only invited does. */
function tenantOf({ actor: { credential, memberships, tenantId, invitedTo, namedTenantId } }: Context): string | null {
  if (credential?.sellerId) return credential.sellerId;
  if (credential?.kind === "access_token") return memberships.keys().next().value ?? null;
  return tenantId === null || invitedTo.includes(tenantId) ? namedTenantId : tenantId;
}

function kindOf({ actor: { credential, role, tenantId } }: Context, countedFor: string | null): ApiCallerKind {
  if (credential === null) return "anonymous";
  if (credential.kind === "access_token") return "token";
  return isAtLeast(role, "operator") && tenantId === countedFor ? "staff" : "customer";
}

/** The counts that wait in memory to be written. */
export class UsageBatch {
  readonly callers = new Map<string, CallerTallies>();
  /** Requests that found no room. */
  uncounted = 0;
  private weight = 0;

  get isHalfFull(): boolean {
    return this.weight > MOST_WEIGHT / 2;
  }

  add(ctx: Context, names: readonly string[]): void {
    const now = ctx.startedAt.getTime();
    const tenantId = tenantOf(ctx)?.slice(0, 37) ?? null;
    const kind = kindOf(ctx, tenantId);
    const tokenId = kind === "token" ? (ctx.actor.credential?.id ?? null) : null;
    const { clientName = null } = ctx.request;
    const host = tenantId === null ? ctx.request.host.slice(0, LONGEST_HOST) : "";
    const key = `${Math.floor(now / DAY)}\n${tokenId ?? kind}\n${tenantId ?? ""}\n${host}\n${clientName ?? ""}`;
    let caller = this.callers.get(key);
    const tally = caller?.tallies.get(names);
    if (tally) {
      tally.count++;
      tally.lastUsedAt = Math.max(tally.lastUsedAt, now);
      return;
    }
    const weight = this.weight + WEIGHT.tally + names.length + (caller ? 0 : WEIGHT.caller);
    if (weight > MOST_WEIGHT - (kind === "token" || kind === "staff" ? 0 : KEPT_FOR_STAFF)) {
      this.uncounted++;
      return;
    }
    this.weight = weight;
    caller ??= {
      day: ctx.startedAt.toISOString().slice(0, 10),
      kind,
      tokenId,
      clientName,
      tenantId,
      host,
      tallies: new Map(),
    };
    this.callers.set(key, caller);
    caller.tallies.set(names, { count: 1, lastUsedAt: now });
  }
}
