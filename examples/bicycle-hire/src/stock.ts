// All that commerce needs to quote, sell, waitlist, change and refund a bicycle. It keeps the money and the orders itself.
import { randomUUID } from "node:crypto";
import {
  applyChanges,
  calendarDate,
  conflict,
  defineInput,
  defineStock,
  id,
  instantIn,
  integer,
  type Managed,
  sql,
  type Transaction,
} from "foyer-graph";
import { type Hire, Hires, hireStates, takesStock } from "./hires/hire.entity.js";
import { loadModel, Models } from "./models/model.entity.js";
import { settings } from "./settings.js";

const OPENS = "09:00";
const CLOSES = "18:00";

function lockHires(tx: Transaction, ids: readonly string[]): Promise<Managed<Hire>[]> {
  return tx.lockAll(Hires, { id: { $in: ids } });
}

export const bicycleStock = defineStock({
  kind: "bicycle",
  description: "Bicycles for a day.",
  input: defineInput("BicycleStockInput", "Bicycles of one model for one day.", {
    modelId: id.describe("The model."),
    date: calendarDate.describe("The day, in the tenant's zone."),
    quantity: integer(1, 10).describe("How many."),
  }),

  async offer(ctx, { modelId, date, quantity }, replacing) {
    const model = await loadModel(ctx, modelId);
    const tenant = model && (await ctx.ports.tenants.find(ctx, model.tenantId));
    if (!model || !tenant) return null;
    // In a change, bicycles of the same model keep their price, and those for the same day need no more stock.
    const former = replacing && (await ctx.findOne(Hires, { id: replacing.bookingId, modelId: model.id }));
    const kept = former?.date === date ? Math.min(quantity, former.quantity) : 0;

    const now = ctx.clock.now();
    const hired = await ctx.row<{ taken: number | null }>(sql`
      select sum(quantity - kept) as taken from bicycles.hires
      where model_id = ${model.id} and date = ${date} and ${takesStock(now)}`);
    const left = model.fleetSize - (hired?.taken ?? 0);
    const startsAt = instantIn(date, OPENS, tenant.timezone);
    const closed = conflict("INVENTORY_UNAVAILABLE", "Sales for a day close when it opens", { reason: "sales_closed" });
    return {
      tenantId: model.tenantId,
      productId: model.id,
      startsAt,
      currency: model.currency,
      items: [
        {
          description: `${quantity} × ${model.name}, ${date}`,
          prices: [{ amount: model.dayPrice, quantity, kept: former?.quantity }],
        },
      ],
      pools: [{ id: `${model.id} ${date}`, name: "a day's bicycles", capacity: model.fleetSize, left }],
      places: quantity - kept,
      keepsTerms: Boolean(former),
      isUnchanged: former?.date === date && former.quantity === quantity,
      terms: {
        tiers: [
          { hoursAhead: settings.of(ctx).FOYER_BICYCLE_NOTICE_HOURS, percent: 100 },
          { hoursAhead: 0, percent: 50 },
        ],
      },
      refusal: startsAt <= now && quantity > kept ? closed : undefined,
      // A field of this stock's own, which `hold` gets back.
      hire: {
        date,
        quantity,
        kept,
        startsAt,
        endsAt: instantIn(date, CLOSES, tenant.timezone),
        timezone: tenant.timezone,
      },
    };
  },

  // Lets a seller attach a tax, a promo code, an extra or terms to one model.
  products: (ctx, ids) => ctx.find(Models, { id: { $in: ids } }),

  // Commerce would lock each day's pool by itself. Locking the model instead lets one lock guard a change to its fleet.
  async lock(tx, poolIds) {
    await tx.lockAll(Models, { id: { $in: poolIds.map((poolId) => poolId.split(" ")[0]) } });
  },

  hold: (tx, { tenantId, productId, hire }, { orderId, until }) =>
    tx.insert(Hires, {
      ...hire,
      id: randomUUID(),
      tenantId,
      modelId: productId,
      orderId,
      status: "held",
      heldUntil: until,
      customerId: null,
      riderName: null,
      riderEmail: null,
    }),

  async release(tx, holdId) {
    const hire = await tx.lock(Hires, holdId);
    if (hire?.status === "held") hireStates.move(hire, "released");
  },

  async confirm(tx, holdId, { customerId }, buyer) {
    const hire = await tx.lock(Hires, holdId);
    if (hire?.status !== "held") return false;
    hireStates.move(hire, "booked");
    hire.customerId = customerId;
    hire.riderName = buyer.name;
    hire.riderEmail = buyer.email;
    return true;
  },

  // The hire keeps its id, and takes over what was held for it.
  async replace(tx, holdId, bookingId) {
    const [held, hire] = [await tx.lock(Hires, holdId), await tx.lock(Hires, bookingId)];
    if (held?.status !== "held" || hire?.status !== "booked") return false;
    const { modelId, date, quantity, startsAt, endsAt } = held;
    await tx.remove(held);
    applyChanges(hire, { modelId, date, quantity, startsAt, endsAt });
    return true;
  },

  async facts(ctx, ids) {
    const hires = await ctx.find(Hires, { id: { $in: ids } });
    return Promise.all(
      hires.map(async ({ id, modelId, quantity, startsAt, endsAt, timezone, status }) => ({
        id,
        name: (await loadModel(ctx, modelId))?.name ?? null,
        detail: `× ${quantity}`,
        startsAt,
        endsAt,
        timezone,
        used: status === "collected",
      })),
    );
  },

  // Makes a refund and a collection take turns.
  lockBookings: lockHires,

  async cancel(tx, cancellations) {
    const ids = cancellations.map(({ bookingId }) => bookingId);
    // Staff may refund bicycles that are already out, and those cannot go back on sale.
    for (const hire of await lockHires(tx, ids)) if (hire.status !== "collected") hireStates.move(hire, "cancelled");
  },

  async correctBuyer(tx, ids, { changes, customerId }) {
    for (const hire of await lockHires(tx, ids))
      applyChanges(hire, { customerId, riderName: changes.name, riderEmail: changes.email });
  },
});
