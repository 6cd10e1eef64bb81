import { randomUUID } from "node:crypto";
import {
  column,
  defineInput,
  defineModule,
  defineStock,
  defineTable,
  HOUR,
  id,
  instant,
  integer,
  later,
  sql,
} from "#kernel";

const Banks = defineTable("luggage.banks", { id: column.uuid(), tenantId: column.uuid(), size: column.integer() });
const Rentals = defineTable("luggage.rentals", {
  id: column.uuid(),
  tenantId: column.uuid(),
  bankId: column.uuid(),
  opensAt: column.datetime(),
  quantity: column.integer(),
  status: column.text(),
  expiresAt: column.datetime(),
});

async function setStatus(tx, rentalId, status) {
  (await tx.lock(Rentals, rentalId)).status = status;
}

/** The least that a kind of stock can be. It takes no lock and has no constraint, so only commerce stops an oversale. */
export const lockerStock = defineStock({
  kind: "left_luggage",
  description: "Lockers for an hour.",
  input: defineInput("LuggageStockInput", "Lockers of one bank.", {
    bankId: id.describe("The bank."),
    opensAt: instant.describe("The hour's start."),
    quantity: integer(1, 5).describe("How many."),
  }),
  async offer(ctx, { bankId, opensAt, quantity }) {
    const bank = await ctx.findOne(Banks, { id: bankId });
    if (!bank) return null;
    const { taken } = await ctx.row(sql`
      select coalesce(sum(quantity), 0) as taken from luggage.rentals where bank_id = ${bank.id} and opens_at = ${opensAt}
        and (status = 'sold' or (status = 'held' and expires_at > ${ctx.clock.now()}))`);
    const pool = { id: `${bank.id} ${opensAt.toISOString()}`, name: "an hour's lockers", capacity: bank.size };
    return {
      tenantId: bank.tenantId,
      productId: bank.id,
      startsAt: opensAt,
      currency: "IDR",
      items: [{ description: `${quantity} × locker`, prices: [{ amount: 15_001, quantity }] }],
      pools: [{ ...pool, left: bank.size - taken }],
      places: quantity,
      terms: { tiers: [{ hoursAhead: 24, percent: 50 }] },
    };
  },
  hold: (tx, { tenantId, productId: bankId, startsAt: opensAt, places: quantity }, { until: expiresAt }) =>
    tx.insert(Rentals, { id: randomUUID(), tenantId, bankId, opensAt, quantity, status: "held", expiresAt }),
  release: (tx, holdId) => setStatus(tx, holdId, "released"),
  confirm: (tx, holdId) => setStatus(tx, holdId, "sold").then(() => true),
  async facts(ctx, ids) {
    const rentals = await Promise.all(ids.map((rentalId) => ctx.findOne(Rentals, { id: rentalId })));
    return rentals.map(({ id, opensAt }) => ({
      id,
      name: "Station lockers",
      startsAt: opensAt,
      endsAt: later(opensAt, HOUR),
      timezone: "UTC",
    }));
  },
  async cancel(tx, cancellations) {
    for (const { bookingId } of cancellations) await setStatus(tx, bookingId, "cancelled");
  },
});

export const luggage = defineModule({
  name: "luggage",
  entities: [Banks, Rentals],
  auditedTables: { "luggage.banks": null, "luggage.rentals": null },
  migrations: [
    {
      name: "0001-luggage",
      sql: `
        create schema luggage;
        create table luggage.banks (id uuid primary key, tenant_id uuid not null, size integer not null);
        create table luggage.rentals (
          id uuid primary key, tenant_id uuid not null, bank_id uuid not null, opens_at timestamptz(3) not null,
          quantity integer not null, status text not null, expires_at timestamptz(3) not null)`,
    },
  ],
  stock: [lockerStock],
});
