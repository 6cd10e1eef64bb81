import sql, { type Sql } from "sql-template-tag";
import { isStaffOf } from "../access/actor";
import type { Context } from "../context/context";
import type { Transaction } from "../context/transaction";
import type { Demand } from "../ports/inventory";
import { rateLimited } from "../values/errors";
import { shareRefusal, unitsRefusal } from "./hold-limits";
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

/** Stops one caller from taking stock off sale for free. The tenant's own staff are exempt. */
export class HoldAllowance {
  private constructor(
    private readonly holder: string,
    private readonly network: string,
    /** The holder's and the network's. Null if no limit applies. */
    private readonly past: readonly UnpaidHoldRow[] | null,
  ) {}

  /**
   * The caller's, after checking that they may have `items` more. `deadlines` selects the `expires_at` of each item that
   * they hold. It takes the holder's lock, so it must come before any stock's.
   */
  static async ofCaller(tx: Transaction, tenantId: string, items: number, deadlines: Sql): Promise<HoldAllowance> {
    const holder = holderOf(tx);
    const network = tx.vault.hash("holder", tx.request.address);
    const most = tx.settings.rates?.heldItemsPerCaller;
    if (most === undefined || isStaffOf(tx, tenantId)) return new HoldAllowance(holder, network, null);
    const now = tx.clock.now();
    const [, held, past] = await Promise.all([
      Promise.all([...new Set([network, holder])].map((name) => tx.lockName(`holder:${name}`))),
      tx.row<{ items: number; firstExpiry: Date | null }>(sql`
        select count(*) as items, min(expires_at) as "firstExpiry" from (${deadlines}) as held where expires_at > ${now}`),
      unpaidHoldsOf(tx, holder, network),
    ]);
    if ((held?.items ?? 0) + items <= most) return new HoldAllowance(holder, network, past);
    const wait = (held?.firstExpiry ?? now).getTime() - now.getTime();
    throw rateLimited(`Over the limit of ${most} items held at once by one caller`, wait);
  }

  /** For a hold made on someone's behalf, under a stock's lock. Taking the holder's lock there could deadlock. */
  static async ofHolder(tx: Transaction, holder: string): Promise<HoldAllowance> {
    return new HoldAllowance(holder, holder, tx.settings.rates ? await unpaidHoldsOf(tx, holder, holder) : null);
  }

  /** Refuses what would be too much even for a caller who held nothing. */
  requireRoomForOneOrder(ctx: Context, { units }: Demand): void {
    const limits = this.past && ctx.settings.rates?.holds;
    const refusal = limits && unitsRefusal(limits, [], [{ units, places: 0, poolIds: [] }], ctx.clock.now());
    if (refusal) throw refusal;
  }

  /** Counts the holds of one order, or refuses them. Call it once the stock is held, so that its input is known good. */
  async spend(tx: Transaction, tenantId: string, holds: readonly NewHold[], expiresAt: Date): Promise<void> {
    const limits = tx.settings.rates?.holds;
    const batchId = holds[0]?.holdId;
    if (!limits || !this.past || !batchId) return;
    const now = tx.clock.now();
    const { holder, network } = this;
    const common = { tenantId, holder, network, batchId, createdAt: now, expiresAt, releasedAt: null };
    const wanted = holds.map(({ holdId: id, demand: { units, places, pools } }) => ({
      ...common,
      id,
      units,
      places,
      poolIds: pools.flatMap(({ ids }) => ids),
    }));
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
    // Most buyers hold nothing else, and then no capacity has to be read.
    for (const pools of fromSeller.length > 0 ? holds.flatMap(({ demand }) => demand.pools) : []) {
      const capacity = await pools.capacity();
      for (const id of pools.ids) {
        const overShare = shareRefusal(limits, { id, name: pools.name, capacity }, fromSeller, wanted, now);
        if (overShare) throw overShare;
      }
    }
    await tx.insertMany(UnpaidHolds, wanted);
  }
}
