import { randomUUID } from "node:crypto";
import { DateTime } from "luxon";
import {
  addDays,
  type Context,
  conflict,
  contactFields,
  type Demand,
  datesIn,
  gone,
  type HoldFacts,
  type Inventory,
  isAnyOf,
  type LineFacts,
  notFound,
  type PricedHold,
  type ReturnedLine,
  type Sale,
  type SoldLine,
  splitName,
  sql,
  sumOf,
  type Transaction,
  type Wishes,
} from "#kernel";
import { priceNights } from "../availability/price";
import { rateRooms, requireFutureStay } from "../availability/quote";
import { lockStock, requireStock, usableRooms } from "../availability/stock";
import { creditFromOrder, paidByOrder, repeatOrderRefund, undoOrderRefund } from "../folios/order-money";
import { closeIfSettled } from "../folios/post-to-folio";
import { propertyOf } from "../properties/find-properties";
import { placeOf } from "../properties/property.entity";
import { recordReservation } from "../reservations/book-reservation";
import { returnOrderedStay } from "../reservations/cancel-reservation";
import { announceCells } from "../reservations/nights";
import { cancellationPenalty } from "../reservations/penalties";
import { loadNights, Reservations } from "../reservations/reservation.entity";
import { announceReservation } from "../reservations/reservation-events";
import { correctOrderedStays } from "../reservations/reservation-guest";
import { lockStays, type Stay } from "../reservations/stay";
import { type RoomType, RoomTypes } from "../rooms/room.entity";
import { today } from "../shared/dates";
import { keyIs, LOCKING, selectRows } from "../shared/rows";
import { type RoomHold, RoomHolds } from "./hold.entity";

async function typeOnSale(ctx: Context, key: string): Promise<RoomType | undefined> {
  return (
    await selectRows(
      ctx,
      RoomTypes,
      sql`${keyIs(RoomTypes, key)} and active and (select active from stays.properties where id = property_id)`,
    )
  )[0];
}

function isLive(ctx: Context, { status, expiresAt }: RoomHold): boolean {
  return status === "active" && expiresAt > ctx.clock.now();
}

async function hold(tx: Transaction, wish: Wishes["room"], expiresAt: Date): Promise<string> {
  const type = await typeOnSale(tx, wish.roomTypeId);
  if (!type) throw notFound("Room type");
  const { checkIn, checkOut } = wish;
  const property = await propertyOf(tx, type);
  requireFutureStay(tx, property, wish);
  const { rooms, nights } = await rateRooms(tx, property, wish, [wish]);
  await requireStock(tx, property, nights);
  announceCells(tx, property, nights);
  const description = `${property.name}, ${type.name}, ${checkIn} to ${checkOut}`;
  const booking = { rooms, nights: priceNights(nights, property, null) };
  return (
    await tx.insert(RoomHolds, {
      id: randomUUID(),
      ...placeOf(property),
      roomTypeId: type.id,
      checkIn,
      checkOut,
      description,
      booking,
      status: "active",
      orderId: null,
      expiresAt,
    })
  ).id;
}

/** A room counts once for each week that is started. */
async function demandOf(ctx: Context, { roomTypeId, checkIn, checkOut }: Wishes["room"]): Promise<Demand> {
  // A type can be named by its number as well as its id.
  const type = await typeOnSale(ctx, roomTypeId);
  if (!type) throw notFound("Room type");
  const ids = datesIn({ from: checkIn, to: addDays(checkOut, -1) }).map((night) => `${type.id} ${night}`);
  const pools = [{ ids, name: "a night's rooms", capacity: () => usableRooms(ctx, type.id) }];
  return { units: Math.ceil(ids.length / 7), places: 1, pools };
}

async function findHold(ctx: Context, holdId: string): Promise<HoldFacts | null> {
  const held = await ctx.findOne(RoomHolds, { id: holdId });
  return held ? { tenantId: held.tenantId, live: isLive(ctx, held) } : null;
}

async function price(tx: Transaction, holdId: string, orderId: string): Promise<PricedHold> {
  const held = await tx.lock(RoomHolds, holdId, LOCKING);
  if (!held) throw notFound("Hold");
  if (held.status !== "converted" && !isLive(tx, held))
    throw gone("HOLD_EXPIRED", "The hold has expired or been released");
  if (held.orderId) throw conflict("HOLD_ALREADY_ORDERED", "The hold already has an order");
  held.orderId = orderId;
  const line = { id: held.id, description: held.description, amount: sumOf(held.booking.nights, ({ total }) => total) };
  return { currency: (await propertyOf(tx, held)).currency, expiresAt: held.expiresAt, lines: [line] };
}

async function confirm(tx: Transaction, holdId: string, { orderId, customerId, buyer }: Sale): Promise<boolean> {
  const held = await tx.lock(RoomHolds, holdId, LOCKING);
  if (!held) return false;
  const {
    checkIn,
    checkOut,
    booking: { rooms, nights },
  } = held;
  // The deadline is judged under the stock's locks: whoever had them first may have counted the hold as lapsed.
  await lockStock(tx, nights);
  if (!isLive(tx, held)) return false;
  held.status = "converted";
  const deposit = { method: "online", amount: sumOf(nights, ({ total }) => total), reference: orderId } as const;
  const guest = {
    ...contactFields("guest", buyer),
    guestLastName: splitName(buyer.name).lastName,
    followsCustomer: false,
  };
  await recordReservation(
    tx,
    await propertyOf(tx, held),
    { ...guest, customerId, checkIn, checkOut, rooms, orderId, orderLineId: held.id },
    nights,
    deposit,
  );
  return true;
}

/** Once sold, the dates and the room type are the reservation's, which staff can change. */
function describe(ctx: Context, lineIds: readonly string[]): Promise<LineFacts[]> {
  return ctx.rows(sql`
    select held.id as "lineId", coalesce(sold.id, held.id) as "bookingId", properties.name, room_types.name as detail,
      sold.ref as reference, properties.address as location, properties.timezone, true as "allDay",
      coalesce(sold.check_in, held.check_in)::timestamp at time zone properties.timezone as "startsAt",
      coalesce(sold.check_out, held.check_out)::timestamp at time zone properties.timezone as "endsAt"
    from stays.room_holds as held join stays.properties on properties.id = held.property_id
      left join stays.reservations as sold on sold.order_line_id = held.id
      left join stays.room_types on room_types.id = coalesce((sold.rooms -> 0 ->> 'roomTypeId')::uuid, held.room_type_id)
    where held.id ${isAnyOf(lineIds)}`);
}

async function release(tx: Transaction, holdId: string): Promise<void> {
  const held = await tx.lock(RoomHolds, holdId, LOCKING);
  if (held?.status !== "active") return;
  held.status = "released";
  announceCells(tx, await propertyOf(tx, held), held.booking.nights);
}

async function lockSoldStays(tx: Transaction, lineIds: readonly string[]): Promise<Stay[]> {
  const sold = await selectRows(tx, Reservations, sql`order_line_id = any(${lineIds}::uuid[])`);
  return lockStays(
    tx,
    sold.map(({ id }) => id),
  );
}

async function inspect(tx: Transaction, lineIds: readonly string[]): Promise<SoldLine[]> {
  const lines: SoldLine[] = [];
  for (const stay of await lockSoldStays(tx, lineIds)) {
    const { property, reservation } = stay;
    const penalty = cancellationPenalty(reservation, await loadNights(tx, reservation.id), today(tx, property));
    lines.push({
      id: String(reservation.orderLineId),
      used: reservation.status !== "confirmed",
      startsAt: DateTime.fromISO(reservation.checkIn, { zone: property.timezone }).toJSDate(),
      calledOff: false,
      rescheduledAt: null,
      ownTerms: {
        rule: `room_${reservation.rooms[0]?.cancellationPolicy}`,
        amount: Math.max(0, (await paidByOrder(tx, stay)) - penalty),
      },
    });
  }
  return lines;
}

async function lockRefundedStays(tx: Transaction, lines: readonly ReturnedLine[]): Promise<[Stay, number][]> {
  const refunds = new Map<string, number>();
  for (const { id, refunded } of lines) refunds.set(id, (refunds.get(id) ?? 0) + refunded);
  const stays = await lockSoldStays(tx, [...refunds.keys()]);
  return stays.map((stay) => [stay, refunds.get(String(stay.reservation.orderLineId)) ?? 0]);
}

async function takeBack(tx: Transaction, lines: readonly ReturnedLine[]): Promise<void> {
  for (const [stay, refunded] of await lockRefundedStays(tx, lines)) await returnOrderedStay(tx, stay, refunded);
}

/** Books each line's share of a refund on its folio. */
function bookShares(
  post: (tx: Transaction, stay: Stay, refunded: number) => Promise<void>,
): NonNullable<Inventory["credit"]> {
  return async (tx, lines) => {
    for (const [stay, refunded] of await lockRefundedStays(tx, lines)) {
      await post(tx, stay, refunded);
      await closeIfSettled(tx, stay);
      await announceReservation(tx, stay, "updated");
    }
  };
}

export const roomInventory: Inventory<Wishes["room"]> = {
  async locate(ctx, { roomTypeId, checkIn }) {
    const type = await typeOnSale(ctx, roomTypeId);
    return type ? { tenantId: type.tenantId, lockKey: `${type.id}:${checkIn}` } : null;
  },
  hold,
  demandOf,
  findHold,
  price,
  confirm,
  describe,
  release,
  inspect,
  takeBack,
  correctBuyer: correctOrderedStays,
  credit: bookShares(creditFromOrder),
  refundFailed: bookShares(undoOrderRefund),
  refundRetried: bookShares(repeatOrderRefund),
};
