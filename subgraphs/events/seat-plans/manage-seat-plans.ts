import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  actingTenant,
  applyChanges,
  type Context,
  currencyCode,
  defineInput,
  empty,
  flag,
  integer,
  invalidField,
  line,
  listOf,
  minorUnits,
  optional,
  ownedOrNotFound,
  type Page,
  type PageRequest,
  readPage,
  sql,
  sumOf,
  type Transaction,
} from "#kernel";
import { placeKey, seatLabel } from "../seats/seat.entity";
import { seatPlaceFields } from "../seats/seat-place";
import { type SeatBlock, type SeatPlan, SeatPlans, seatsInBlock } from "./seat-plan.entity";

const MOST_SEATS = 50_000;

const SeatBlockInput = defineInput("SeatBlockInput", "Seats of one row that are alike.", {
  sector: seatPlaceFields.sector,
  row: seatPlaceFields.row,
  from: seatPlaceFields.number.describe("The first seat's number."),
  to: seatPlaceFields.number.describe("The last seat's number."),
  step: optional(integer(1, 100)).describe("2 for odd or even numbers only; 1 if left out."),
  price: optional(minorUnits()).describe("The price of each. The session's if left out."),
  blocked: optional(flag).describe("Whether they start out kept off sale."),
}).transform(
  ({ step = 1, price, blocked = false, ...seats }): SeatBlock => ({
    ...seats,
    step,
    price: price ?? null,
    blocked,
  }),
);

const name = line(200);
const blocks = listOf(SeatBlockInput, 2000);

export const CreateSeatPlanInput = defineInput("CreateSeatPlanInput", "A new seat plan.", {
  name: name.describe("Its name, such as Main hall."),
  currency: optional(currencyCode).describe("That of its prices. The commercial policy's if left out."),
  blocks: blocks.describe("Its seats: up to 50,000, in up to 2,000 blocks."),
});
export type CreateSeatPlanInput = z.output<typeof CreateSeatPlanInput>;

export const UpdateSeatPlanInput = defineInput("UpdateSeatPlanInput", "Changes to a plan. What is left out stays.", {
  name: optional(name).describe("Its name."),
  currency: optional(currencyCode).describe("That of its prices."),
  blocks: optional(blocks).describe("All of its seats."),
  active: optional(flag).describe("False retires it. Sessions keep the seats that they took from it."),
});
export type UpdateSeatPlanInput = z.output<typeof UpdateSeatPlanInput>;

/** Throws unless the blocks make a plan. */
function countSeats(given: readonly SeatBlock[]): number {
  const backwards = given.findIndex(({ from, to }) => to < from);
  if (backwards >= 0) throw invalidField(`input.blocks.${backwards}.to`, "must not be less than `from`");
  const count = sumOf(given, seatsInBlock);
  if (count > MOST_SEATS) throw invalidField("input.blocks", `must have at most ${MOST_SEATS} seats, not ${count}`);
  const seen = new Set<string>();
  for (const [index, { sector, row, from, to, step }] of given.entries()) {
    for (let number = from; number <= to; number += step) {
      const key = placeKey({ sector, row, number });
      if (seen.has(key))
        throw invalidField(
          `input.blocks.${index}`,
          `names the seat ${seatLabel({ sector, row, number })} a second time`,
        );
      seen.add(key);
    }
  }
  return count;
}

export async function createSeatPlan(tx: Transaction, input: CreateSeatPlanInput): Promise<SeatPlan> {
  const tenantId = actingTenant(tx.actor);
  const now = tx.clock.now();
  return tx.insert(SeatPlans, {
    ...input,
    id: randomUUID(),
    tenantId,
    seatCount: countSeats(input.blocks),
    currency: input.currency ?? (await tx.ports.salesTerms.defaults(tx, tenantId)).currency,
    active: true,
    createdAt: now,
    updatedAt: now,
  });
}

export async function updateSeatPlan(tx: Transaction, id: string, changes: UpdateSeatPlanInput): Promise<SeatPlan> {
  const plan = ownedOrNotFound(tx.actor, await tx.lock(SeatPlans, id, { allowReferences: true }), "Seat plan");
  const seatCount = changes.blocks && countSeats(changes.blocks);
  return applyChanges(plan, { ...changes, seatCount, updatedAt: tx.clock.now() });
}

export function listSeatPlans(ctx: Context, page: PageRequest, active?: boolean): Promise<Page<SeatPlan>> {
  const where = sql`tenant_id = ${actingTenant(ctx.actor)} ${active === undefined ? empty : sql`and active = ${active}`}`;
  return readPage(ctx, { source: SeatPlans, where, sort: { name: "text", id: "uuid" } }, page);
}
