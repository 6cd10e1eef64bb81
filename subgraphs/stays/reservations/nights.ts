import { randomUUID } from "node:crypto";
import { groupBy, type Sql, sql, type Transaction, withoutFixedLevies } from "#kernel";
import type { PricedNight } from "../availability/price";
import { announceStock, type Cell } from "../availability/stock";
import { roomAndAddons } from "../folios/levies";
import { type NewCharge, postCharges } from "../folios/post-to-folio";
import { CHART } from "../ledger/account.entity";
import { type Property, placeOf } from "../properties/property.entity";
import { rangeOf, today } from "../shared/dates";
import { type Night, Nights } from "./reservation.entity";
import type { Stay } from "./stay";

export function announceCells(tx: Transaction, property: Property, cells: readonly Cell[]): void {
  for (const [roomTypeId, own] of groupBy(cells, (cell) => cell.roomTypeId))
    announceStock(tx, property, roomTypeId, rangeOf(own.map(({ date }) => date)));
}

/** The night that a guest who is past their departure date keeps, in each of their rooms, without having booked it. */
export function overstayedCells(tx: Transaction, { property, reservation }: Stay): Cell[] {
  const date = today(tx, property);
  return reservation.checkOut < date ? reservation.rooms.map(({ roomTypeId }) => ({ roomTypeId, date })) : [];
}

/** The caller has made sure of the stock, and holds its locks. */
export async function addNights(
  tx: Transaction,
  { property, reservation }: Stay,
  nights: readonly PricedNight[],
): Promise<void> {
  await tx.insertMany(
    Nights,
    nights.map((night) => ({
      ...night,
      id: randomUUID(),
      ...placeOf(property),
      reservationId: reservation.id,
      posted: false,
      released: false,
    })),
  );
  announceCells(tx, property, nights);
}

/** Takes the nights that are still to come out of the booking altogether. */
export async function removeOpenNights(tx: Transaction, { property, reservation }: Stay): Promise<void> {
  const removed = await tx.rows<Night>(sql`
    delete from stays.room_nights where reservation_id = ${reservation.id} and not posted and not released returning ${Nights.columns}`);
  announceCells(tx, property, removed);
}

function marking({ reservation }: Stay, change: Sql, which: Sql): Sql {
  return sql`
    with marked as (update stays.room_nights set ${change} where reservation_id = ${reservation.id} and ${which} returning ${Nights.columns})
    select marked.*, types.name from marked join stays.room_types as types on types.id = "roomTypeId" order by date, position`;
}

/** Puts nights back on sale, and keeps them as the record of what was booked. */
export async function releaseNights(tx: Transaction, stay: Stay, which: Sql = sql`true`): Promise<void> {
  announceCells(
    tx,
    stay.property,
    await tx.rows<Night>(marking(stay, sql`released = true`, sql`not released and ${which}`)),
  );
}

function chargesOf(night: Night & { name: string }, date: string, addonNames: string, checkIn: string): NewCharge[] {
  const [priced, addons] = roomAndAddons(night);
  // A guest who leaves early pays for the night, but no tax on staying it. Checking in counts as staying the first.
  const room = night.released && night.date > checkIn ? withoutFixedLevies(priced) : priced;
  const charges = [
    { kind: "room", description: `${night.name}, night of ${night.date}`, accountCode: CHART.rooms.code, taxed: room },
    { kind: "addon", description: `${addonNames}, ${night.date}`, accountCode: CHART.otherRevenue.code, taxed: addons },
  ] as const;
  return charges
    .filter(({ kind, taxed }) => kind === "room" || taxed.gross > 0)
    .map(({ taxed, ...charge }) => ({ ...charge, date, amount: taxed.net, levies: taxed.levies, taxCode: "pb1" }));
}

/** Charges the folio for the nights up to a date that it has not had yet. None counts on a date still to come. */
export async function postNights(tx: Transaction, stay: Stay, through: string): Promise<void> {
  const nights = await tx.rows<Night & { name: string }>(
    marking(stay, sql`posted = true`, sql`not posted and date <= ${through}`),
  );
  const now = today(tx, stay.property);
  const { addons, checkIn } = stay.reservation;
  const namesOn = (date: string): string =>
    addons
      .filter(({ nightly }) => nightly || date === checkIn)
      .map(({ name, qty }) => `${qty} × ${name}`)
      .join(", ");
  await postCharges(
    tx,
    stay,
    nights.flatMap((night) => chargesOf(night, rangeOf([night.date, now]).from, namesOn(night.date), checkIn)),
  );
}
