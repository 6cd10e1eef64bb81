import { randomUUID } from "node:crypto";
import {
  addDays,
  type Context,
  defineTopic,
  forEachDue,
  invalidField,
  MINUTE,
  type Schedule,
  sql,
  type Topic,
  type Transaction,
  transact,
} from "#kernel";
import { Properties, type Property, placeOf } from "../properties/property.entity";
import { type NightFigures, nightlyFigures, withRatios } from "../reports/occupancy";
import { markNoShow } from "../reservations/cancel-reservation";
import { announceCells, overstayedCells, postNights } from "../reservations/nights";
import { lockStay } from "../reservations/stay";
import { toMajor } from "../shared/amounts";
import { today, tonight } from "../shared/dates";
import { type NightAudit, NightAudits } from "./night-audit.entity";

export const auditClosed: Topic<object> = defineTopic("night_audit.closed", {
  role: "manager",
  scope: "accounting.read",
});

async function closeNight(tx: Transaction, property: Property, date: string): Promise<void> {
  const due = await tx.rows<{ id: string }>(sql`
    select id from stays.reservations
    where property_id = ${property.id} and status in ('confirmed', 'checked_in') and check_in <= ${date}
    order by id for no key update`);
  let noShows = 0;
  for (const { id } of due) {
    const stay = await lockStay(tx, id, property);
    const { status, checkIn } = stay.reservation;
    if (status === "checked_in") {
      await postNights(tx, stay, date);
      announceCells(tx, property, overstayedCells(tx, stay));
    }
    if (status === "confirmed" && checkIn <= date) {
      await markNoShow(tx, stay);
      noShows++;
    }
    await tx.releaseRows();
  }
  const [figures] = (await nightlyFigures(tx, property, { from: date, to: date })) as [NightFigures];
  const audit = withRatios(
    await tx.insert(NightAudits, {
      id: randomUUID(),
      ...figures,
      ...placeOf(property),
      noShows,
      closedAt: tx.clock.now(),
    }),
  );
  const { currency } = property;
  tx.publish(auditClosed, property.tenantId, {
    id: audit.number,
    property_id: property.number,
    date,
    currency,
    rooms_total: audit.roomsTotal,
    rooms_sold: audit.roomsSold,
    occupancy: audit.occupancy,
    room_revenue: toMajor(audit.roomRevenue, currency),
    adr: toMajor(audit.adr, currency),
    revpar: toMajor(audit.revpar, currency),
    no_shows: noShows,
    closed_at: audit.closedAt,
  });
}

const NEXT_NIGHT = sql`coalesce((select max(date) + 1 from stays.night_audits where property_id = properties.id), opened_on)`;

/** Closes each night up to the date that is still open, in order. Postings wait only at the end, while the books close. */
async function closeNightsThrough(tx: Transaction, property: Property, last: string): Promise<void> {
  await tx.lockName(`night-audit:${property.id}`);
  const next = await tx.row<{ date: string }>(
    sql`select ${NEXT_NIGHT} as date from stays.properties where id = ${property.id}`,
  );
  if (!next || next.date > last) return;
  for (let { date } = next; date <= last; date = addDays(date, 1)) await closeNight(tx, property, date);
  await tx.ports.books.closeThrough(tx, placeOf(property), last);
}

/** A date that is already closed gets its stored figures, and nothing is posted again. */
export async function runNightAudit(tx: Transaction, property: Property, date: string): Promise<NightAudit> {
  if (date > today(tx, property)) throw invalidField("date", "must not be in the future");
  if (date < property.openedOn)
    throw invalidField("date", `must not be before the hotel was added, on ${property.openedOn}`);
  await closeNightsThrough(tx, property, date);
  return (await tx.findOne(NightAudits, { propertyId: property.id, date })) as NightAudit;
}

function lastNightDue(ctx: Context, property: Property): string {
  return addDays(tonight(ctx, property), -1);
}

export const nightAudits: Schedule = {
  name: "hotel-night-audit",
  everyMilliseconds: MINUTE,
  async run(ctx) {
    const properties = await ctx.rows<Property & { nextNight: string }>(
      sql`select ${Properties.columns}, ${NEXT_NIGHT} as "nextNight" from stays.properties`,
    );
    const due = properties.filter((property) => property.nextNight <= lastNightDue(ctx, property));
    await forEachDue(ctx, due, (own, property) =>
      transact(own, (tx) => closeNightsThrough(tx, property, lastNightDue(tx, property))),
    );
  },
};
