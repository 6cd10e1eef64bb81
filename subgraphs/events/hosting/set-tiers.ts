import { randomUUID } from "node:crypto";
import { insertStatement, invalidField, sql, type Transaction } from "#kernel";
import { ADMISSION_CURRENCY, Tiers } from "../admission/admission.entity";
import { resetPools } from "../admission/places";
import type { ChangeEventInput, TierInput } from "./event-input";

const USUAL_MAX_PER_ORDER = 10;

type Pricing = Pick<ChangeEventInput, "isFree" | "price" | "ticketTypes">;

/** An edit that leaves out a type's limits must not lift them. */
function withWhatItKeeps(wanted: TierInput, current: readonly TierInput[]): TierInput {
  const before = current.find(({ name }) => name === wanted.name);
  const { quantity = before?.quantity, maxPerOrder = before?.maxPerOrder } = wanted;
  return { ...wanted, quantity, maxPerOrder };
}

function wantedTiers({ isFree, price, ticketTypes }: Pricing, current: readonly TierInput[]): readonly TierInput[] {
  if (ticketTypes) return ticketTypes.map((wanted) => withWhatItKeeps(wanted, current));
  const becomesFree = isFree === true && current.some((tier) => tier.price > 0);
  // An edit form sends back the price that it was shown, which is the lowest.
  const keepsPrice = price === undefined || price === Math.min(...current.map((tier) => tier.price));
  if (keepsPrice && current.length > 0 && !becomesFree) return current;
  const only = current.length === 1 ? current[0] : undefined;
  return [{ name: "Regular", ...only, price: price ?? 0 }];
}

function requireAgreement({ isFree, ticketTypes }: Pricing, tiers: readonly TierInput[]): void {
  const paid = tiers.findIndex((tier) => tier.price > 0);
  const field = ticketTypes ? `input.ticketTypes.${Math.max(0, paid)}.price` : "input.price";
  if (isFree === true && paid >= 0) throw invalidField(field, "must be 0 for a free event");
  if (isFree === false && paid < 0) throw invalidField(field, "must be more than 0 for an event that is not free");
  const repeated = tiers.findIndex(({ name }, index) => tiers.findIndex((other) => other.name === name) < index);
  if (repeated >= 0) throw invalidField(`input.ticketTypes.${repeated}.name`, "is the name of another ticket type");
}

/** Replaces the tiers and pools of an event that has no place taken. */
export async function setTiers(
  tx: Transaction,
  event: { id: string; tenantId: string },
  pricing: Pricing,
  current: readonly TierInput[],
): Promise<void> {
  const tiers = wantedTiers(pricing, current);
  requireAgreement(pricing, tiers);
  const rows = tiers.map(({ name, price, quantity = null, maxPerOrder }, position) => ({
    id: randomUUID() as string,
    tenantId: event.tenantId,
    eventId: event.id,
    position,
    name,
    price,
    currency: ADMISSION_CURRENCY,
    quantity,
    maxPerOrder: maxPerOrder ?? USUAL_MAX_PER_ORDER,
  }));
  await tx.rows(
    sql`delete from events.ticket_types where event_id = ${event.id} and name <> all(${tiers.map(({ name }) => name)}::text[])`,
  );
  await tx.rows(sql`
    ${insertStatement(Tiers, rows)} on conflict (event_id, name) do update
    set position = excluded.position, price = excluded.price, quantity = excluded.quantity, max_per_order = excluded.max_per_order`);
  await resetPools(tx, event.id);
}
