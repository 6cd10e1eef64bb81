import sql, { type Sql } from "sql-template-tag";
import { isStaffOf } from "../../access/actor";
import type { Context } from "../../context/context";
import type { Transaction } from "../../context/transaction";
import { rateLimited } from "../../values/errors";
import type { Demand } from "../offer";
import { type Holding, shareRefusal, unitsRefusal } from "./hold-limits";
import { type UnpaidHoldRow, UnpaidHolds, unpaidHoldsOf } from "./unpaid-holds";

/** A keyed hash of the user, or else the network, that is holding stock. */
export function holderOf(ctx: Context): string {
  return ctx.vault.hash("holder", ctx.actor.userId ?? ctx.request.address);
}

export interface NewHold {
  readonly holdId: string;
  readonly demand: Demand;
}

/** Accounts cost nothing, so all who share a network may together hold only this many times what one may. */
const CALLERS_PER_NETWORK = 2;

function holdingOf({ pools, places = 1, units = places, unitName }: Demand): Holding {
  return { units, unitName, places, poolIds: pools.map(({ id }) => id) };
}

/** `deadlines` selects the `expires_at` of each item that the caller holds. */
async function requireFewItems(ctx: Context, most: number, items: number, deadlines: Sql): Promise<void> {
  const now = ctx.clock.now();
  const held = await ctx.row<{ items: number; firstExpiry: Date | null }>(sql`
    select count(*) as items, min(expires_at) as "firstExpiry" from (${deadlines}) as held where expires_at > ${now}`);
  if ((held?.items ?? 0) + items <= most) return;
  const wait = (held?.firstExpiry ?? now).getTime() - now.getTime();
  throw rateLimited(`Over the limit of ${most} items held at once by one caller`, wait);
}

/** Undefined if the caller has no limit at this seller. */
function mostItems(ctx: Context, tenantId: string): number | undefined {
  return isStaffOf(ctx, tenantId) ? undefined : ctx.settings.rates?.heldItemsPerCaller;
}

/** Stops one caller from taking stock off sale for free. The tenant's own staff are exempt. */
export class HoldAllowance {
  private constructor(
    private readonly holder: string,
    private readonly network: string,
    /** The holder's and the network's. Null if no limit applies. */
    private readonly past: UnpaidHoldRow[] | null,
  ) {}

  /**
   * The caller's, after checking that they may have `items` more. `deadlines` selects the `expires_at` of each item that
   * they hold. It takes the holder's lock, so it must come before any stock's.
   */
  static async ofCaller(tx: Transaction, tenantId: string, items: number, deadlines: Sql): Promise<HoldAllowance> {
    const holder = holderOf(tx);
    const network = tx.vault.hash("holder", tx.request.address);
    const most = mostItems(tx, tenantId);
    if (most === undefined) return new HoldAllowance(holder, network, null);
    const [, , past] = await Promise.all([
      Promise.all([...new Set([network, holder])].map((name) => tx.lockName(`holder:${name}`))),
      requireFewItems(tx, most, items, deadlines),
      unpaidHoldsOf(tx, holder, network),
    ]);
    return new HoldAllowance(holder, network, [...past]);
  }

  /** Refuses a caller who already holds more items than they may. It takes no lock. */
  static async requireNotExceeded(ctx: Context, tenantId: string, deadlines: Sql): Promise<void> {
    const most = mostItems(ctx, tenantId);
    if (most !== undefined) await requireFewItems(ctx, most, 0, deadlines);
  }

  /** For a hold made on someone's behalf, under a stock's lock. Taking the holder's lock there could deadlock. */
  static async ofHolder(ctx: Context, holder: string): Promise<HoldAllowance> {
    const past = ctx.settings.rates ? [...(await unpaidHoldsOf(ctx, holder, holder))] : null;
    return new HoldAllowance(holder, holder, past);
  }

  /** Refuses what would be too much even for a caller who held nothing. */
  requireRoomForOneOrder(ctx: Context, demand: Demand): void {
    const limits = this.past && ctx.settings.rates?.holds;
    const refusal = limits && unitsRefusal(limits, [], [holdingOf(demand)], ctx.clock.now());
    if (refusal) throw refusal;
  }

  /** Counts the holds of one order, or refuses them. Call it once the stock is held, so that its input is known good. */
  spend(tx: Transaction, tenantId: string, holds: readonly NewHold[], expiresAt: Date): Promise<void> {
    return tx.insertMany(UnpaidHolds, this.count(tx, tenantId, holds, expiresAt));
  }

  /** As `spend`, but only this allowance remembers the holds. Returns them as they would be stored. */
  count(ctx: Context, tenantId: string, holds: readonly NewHold[], expiresAt: Date): UnpaidHoldRow[] {
    const limits = ctx.settings.rates?.holds;
    const batchId = holds[0]?.holdId;
    if (!limits || !this.past || !batchId) return [];
    const now = ctx.clock.now();
    const { holder, network } = this;
    const wanted = holds.map(({ holdId, demand }) => ({ id: holdId, ...holdingOf(demand) }));
    const own = this.past.filter((hold) => hold.holder === holder);
    const shared = {
      ...limits,
      units: CALLERS_PER_NETWORK * limits.units,
      unitsPerHour: CALLERS_PER_NETWORK * limits.unitsPerHour,
    };
    const ofNetwork = this.past.filter((hold) => hold.network === network);
    const overUnits = unitsRefusal(limits, own, wanted, now) ?? unitsRefusal(shared, ofNetwork, wanted, now);
    if (overUnits) throw overUnits;

    const fromSeller = own.filter((hold) => hold.tenantId === tenantId);
    // Most buyers hold nothing else, and then no share can be exceeded.
    for (const pool of fromSeller.length > 0 ? holds.flatMap(({ demand }) => demand.pools) : []) {
      const overShare = shareRefusal(limits, pool, fromSeller, wanted, now);
      if (overShare) throw overShare;
    }
    const common = { tenantId, holder, network, batchId, createdAt: now, expiresAt, releasedAt: null };
    const rows = wanted.map(({ id, units, places, poolIds }) => ({
      ...common,
      id,
      units,
      places,
      poolIds: [...poolIds],
    }));
    this.past.push(...rows);
    return rows;
  }
}
