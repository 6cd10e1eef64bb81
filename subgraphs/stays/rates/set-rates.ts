import type { z } from "zod";
import {
  calendarDate,
  clearable,
  type DateRange,
  datesIn,
  defineInput,
  defineTopic,
  flag,
  integer,
  invalidField,
  line,
  listOf,
  notFound,
  optional,
  requireRange,
  sql,
  type Topic,
  type Transaction,
} from "#kernel";
import { announceStock, stockLevels } from "../availability/stock";
import { namedOrImpliedProperty } from "../properties/find-properties";
import type { Property } from "../properties/property.entity";
import { RoomTypes } from "../rooms/room.entity";
import { decimalAmount, toMinor } from "../shared/amounts";
import { rangeOf } from "../shared/dates";
import { isNamedBy, keyOf, type Placed } from "../shared/rows";
import { RatePlans } from "./rate.entity";

export const ariSynced: Topic<object> = defineTopic("ari.synced", { role: "staff", scope: "availability.read" });

const MOST_UPDATES = 5000;
const roomTypeId = keyOf("the room type");
const ratePlanId = keyOf("the rate plan");
const date = calendarDate.describe("The date.");
const amount = decimalAmount("A night's price before service and tax.");
const channel = optional(line(60)).describe("Who is sending this, for the `ari.synced` event; `api` if left out.");
const restrictions = {
  minLos: clearable(integer(0, 731)).describe("The fewest nights for an arrival on the date. Null or 0 lifts it."),
  maxLos: clearable(integer(0, 731)).describe("The most nights for an arrival on the date. Null or 0 lifts it."),
  cta: optional(flag).describe("Closed to arrival."),
  ctd: optional(flag).describe("Closed to departure."),
  closed: optional(flag).describe("The night is not sold."),
};

export const RateRangeInput = defineInput(
  "HotelRateRangeInput",
  "One price or set of restrictions for a run of dates. What is left out stays.",
  {
    roomTypeId,
    ratePlanId,
    from: calendarDate.describe("The first date."),
    to: calendarDate.describe("The last date."),
    amount: clearable(amount).describe(`${amount.description} Null returns to the plan's base amount.`),
    ...restrictions,
    channel,
  },
);
export type RateRangeInput = z.output<typeof RateRangeInput>;

export const RatesInput = defineInput("HotelRatesInput", "Prices for single dates.", {
  updates: listOf(
    defineInput("HotelRateUpdateInput", "One date's price.", { roomTypeId, ratePlanId, date, amount }),
    MOST_UPDATES,
  ).describe("Applied in order, all or none."),
  channel,
});

export const RestrictionsInput = defineInput("HotelRestrictionsInput", "Restrictions for single dates.", {
  updates: listOf(
    defineInput("HotelRestrictionUpdateInput", "One date's restrictions. What is left out stays.", {
      roomTypeId,
      ratePlanId,
      date,
      ...restrictions,
    }),
    MOST_UPDATES,
  ).describe("Applied in order, all or none."),
  channel,
});

export const SellLimitsInput = defineInput("HotelSellLimitsInput", "Rooms left to sell on single dates.", {
  updates: listOf(
    defineInput("HotelSellLimitInput", "One date's count.", {
      roomTypeId,
      date,
      count: integer(0, 100_000).describe("How many more to sell. No more than the hotel has free are ever sold."),
    }),
    MOST_UPDATES,
  ).describe("Applied in order, all or none."),
  channel,
});
export type SellLimitsInput = z.output<typeof SellLimitsInput>;

type RateUpdate = Omit<RateRangeInput, "from" | "to" | "channel"> & { date: string };

export interface RateUpdates {
  readonly updates: readonly RateUpdate[];
  readonly channel?: string;
}

export interface AriResult extends DateRange {
  readonly updated: number;
}

function pick(rows: readonly Placed[], key: string, what: string): string {
  const row = rows.find((candidate) => isNamedBy(candidate, key));
  if (!row) throw notFound(what);
  return row.id;
}

function announce(
  tx: Transaction,
  property: Property,
  kind: string,
  sender: string | undefined,
  rows: readonly { room_type_id: string; date: string }[],
): AriResult {
  const result = { updated: rows.length, ...rangeOf(rows.map((row) => row.date)) };
  tx.publish(ariSynced, property.tenantId, { property_id: property.number, channel: sender ?? "api", kind, ...result });
  for (const type of new Set(rows.map((row) => row.room_type_id))) announceStock(tx, property, type, result);
  return result;
}

export async function setRates(
  tx: Transaction,
  propertyKey: string | undefined,
  kind: "rates" | "restrictions",
  { updates, channel: sender }: RateUpdates,
  pathOf = (index: number): string => `input.updates.${index}`,
): Promise<AriResult> {
  const property = await namedOrImpliedProperty(tx, propertyKey, RoomTypes, updates[0]?.roomTypeId ?? "", "Room type");
  const types = await tx.find(RoomTypes, { propertyId: property.id });
  const plans = await tx.find(RatePlans, { propertyId: property.id });
  const merged = new Map<string, { room_type_id: string; rate_plan_id: string; date: string; changes: object }>();
  for (const [index, { minLos, maxLos, cta, ctd, closed, ...update }] of updates.entries()) {
    const cell = {
      room_type_id: pick(types, update.roomTypeId, "Room type"),
      rate_plan_id: pick(plans, update.ratePlanId, "Rate plan"),
      date: update.date,
    };
    if (minLos && maxLos && maxLos < minLos)
      throw invalidField(`${pathOf(index)}.maxLos`, "must not be less than the fewest nights");
    const price = update.amount && toMinor(update.amount, property.currency, `${pathOf(index)}.amount`);
    const given = Object.entries({
      amount: price,
      min_los: minLos === 0 ? null : minLos,
      max_los: maxLos === 0 ? null : maxLos,
      cta,
      ctd,
      closed,
    }).filter(([, value]) => value !== undefined);
    if (given.length === 0) throw invalidField(pathOf(index), "must set an amount or a restriction");
    const key = Object.values(cell).join();
    merged.set(key, { ...cell, changes: { ...merged.get(key)?.changes, ...Object.fromEntries(given) } });
  }
  const rows = [...merged.values()];
  const given = sql`jsonb_to_recordset(${JSON.stringify(rows)}) as given (room_type_id uuid, rate_plan_id uuid, date date, changes jsonb)`;
  // The first statement makes and locks the rows in key order; the second lays each one's changes over it.
  await tx.rows(sql`
    insert into stays.rates (tenant_id, room_type_id, rate_plan_id, date)
    select ${property.tenantId}, room_type_id, rate_plan_id, date from ${given} order by 2, 4, 3
    on conflict (room_type_id, date, rate_plan_id) do update set date = rates.date where false`);
  await tx.rows(sql`
    update stays.rates set (amount, min_los, max_los, cta, ctd, closed) =
      (select amount, min_los, max_los, cta, ctd, closed from jsonb_populate_record(rates, given.changes))
    from ${given} where (rates.room_type_id, rates.date, rates.rate_plan_id) = (given.room_type_id, given.date, given.rate_plan_id)`);
  return announce(tx, property, kind, sender, rows);
}

export function setRateRange(
  tx: Transaction,
  propertyKey: string | undefined,
  input: RateRangeInput,
): Promise<AriResult> {
  requireRange(input, "input.to");
  return setRates(
    tx,
    propertyKey,
    "rates",
    { ...input, updates: datesIn(input).map((day) => ({ ...input, date: day })) },
    () => "input",
  );
}

/** A count is kept as a ceiling on rooms sold, so that later bookings and cancellations move it. */
export async function setSellLimits(
  tx: Transaction,
  propertyKey: string | undefined,
  { updates, channel: sender }: SellLimitsInput,
): Promise<AriResult> {
  const property = await namedOrImpliedProperty(tx, propertyKey, RoomTypes, updates[0]?.roomTypeId ?? "", "Room type");
  const types = await tx.find(RoomTypes, { propertyId: property.id });
  const cells = updates.map((update) => ({ ...update, roomTypeId: pick(types, update.roomTypeId, "Room type") }));
  const counts = new Map(cells.map((cell) => [`${cell.roomTypeId} ${cell.date}`, cell.count]));
  const rows = (await stockLevels(tx, property, cells)).map((level) => ({
    room_type_id: level.roomTypeId,
    date: level.date,
    most_sold: level.sold + (counts.get(`${level.roomTypeId} ${level.date}`) ?? 0),
  }));
  await tx.rows(sql`
    insert into stays.sell_limits (tenant_id, room_type_id, date, most_sold)
    select ${property.tenantId}, given.* from json_to_recordset(${JSON.stringify(rows)}) as given (room_type_id uuid, date date, most_sold integer) order by 2, 3
    on conflict (room_type_id, date) do update set most_sold = excluded.most_sold`);
  return announce(tx, property, "availability", sender, rows);
}
