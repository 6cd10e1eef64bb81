import { randomUUID } from "node:crypto";
import {
  type BookingFacts,
  type BuyerContact,
  type Context,
  contactFields,
  type Deal,
  daysToCharge,
  defineStock,
  groupBy,
  type Held,
  type HoldRequest,
  type Stock,
  splitName,
  sql,
  sumOf,
  type Transaction,
} from "#kernel";
import type { PricedNight, RatedNight } from "../availability/price";
import { nightsFrom } from "../availability/price";
import type { BookedRoom } from "../availability/quote";
import { lockStock } from "../availability/stock";
import { CHANGE_FEE, changeFeesOf } from "../folios/change-fees";
import {
  creditFromOrder,
  owedForStay,
  payFromOrder,
  repeatOrderRefund,
  reverseOrderRefund,
  undoOrderRefund,
} from "../folios/order-money";
import { closeIfSettled } from "../folios/post-to-folio";
import { addonsIn } from "../offers/booked-addons";
import { propertyOf } from "../properties/find-properties";
import { placeOf } from "../properties/property.entity";
import { recordReservation } from "../reservations/book-reservation";
import { returnOrderedStay } from "../reservations/cancel-reservation";
import { announceCells } from "../reservations/nights";
import { partsOf } from "../reservations/penalties";
import { Nights, Reservations } from "../reservations/reservation.entity";
import { announceReservation } from "../reservations/reservation-events";
import { correctOrderedStays } from "../reservations/reservation-guest";
import { bookedAs, lockOrderedStays } from "../reservations/stay";
import { LOCKING } from "../shared/rows";
import { isLiveHold, RoomHolds } from "./hold.entity";
import { hotelProducts } from "./hotel-products";
import { offerChange } from "./offer-change";
import { cellOf, locateRoom, offerRoom, type RoomOffer, RoomStockInput } from "./offer-room";
import { replaceStay } from "./replace-stay";
import { roomOutlook } from "./room-outlook";

function hold(tx: Transaction, offer: RoomOffer, { orderId, until }: HoldRequest): Promise<Held> {
  const { property, checkIn, checkOut, booking, keptNights } = offer;
  announceCells(tx, property, booking.nights);
  return tx.insert(RoomHolds, {
    id: randomUUID(),
    ...placeOf(property),
    roomTypeId: offer.productId,
    checkIn,
    checkOut,
    description: offer.items[0].description,
    booking,
    keptNights,
    status: "active",
    orderId,
    expiresAt: until,
  });
}

function isPriced(night: RatedNight): night is PricedNight {
  return "total" in night;
}

async function confirm(tx: Transaction, holdId: string, deal: Deal, contact: BuyerContact): Promise<boolean> {
  const held = await tx.lock(RoomHolds, holdId, LOCKING);
  if (!held) return false;
  const { checkIn, checkOut, booking } = held;
  const rooms = booking.rooms.map((room) => ({ ...room, terms: deal.terms }));
  const pricedWhenHeld = booking.nights.filter(isPriced).map((night) => ({ ...night, parts: null }));
  const nights = pricedWhenHeld.length > 0 ? pricedWhenHeld : nightsFrom(rooms, deal.parts);
  // Commerce has these locks already, except for an order that release 0.1.0 placed.
  const [, property] = await Promise.all([lockStock(tx, nights), propertyOf(tx, held)]);
  if (!isLiveHold(tx, held)) return false;
  held.status = "converted";
  const { orderId, customerId, paid: amount, promoCodeId } = deal;
  const addons = addonsIn(deal.parts, checkIn, property.currency);
  const guest = {
    ...contactFields("guest", contact),
    guestLastName: splitName(contact.name).lastName,
    followsCustomer: false,
  };
  await recordReservation(
    tx,
    property,
    { ...guest, id: held.id, customerId, checkIn, checkOut, rooms, addons, promoCodeId, orderId, orderLineId: held.id },
    nights,
    { method: "online", amount, reference: orderId },
  );
  return true;
}

type StayFacts = Required<
  Pick<
    BookingFacts,
    "id" | "calendarId" | "name" | "reference" | "location" | "startsAt" | "endsAt" | "timezone" | "used" | "isUnderWay"
  >
> & {
  readonly rooms: BookedRoom[];
  readonly nights: PricedNight[] | null;
  readonly typeNames: string[] | null;
  readonly folioWithFees: string | null;
};

/** A stay is its hold until it is sold, and then its reservation. */
async function facts(ctx: Context, ids: readonly string[]): Promise<BookingFacts[]> {
  const stays = await ctx.rows<StayFacts>(sql`
    select asked.id, coalesce(sold.id, held.id) as "calendarId", properties.name, (select json_agg(room_types.name order by place)
       from jsonb_array_elements(coalesce(sold.rooms, held.booking -> 'rooms')) with ordinality as booked (room, place)
       join stays.room_types on room_types.id = (room ->> 'roomTypeId')::uuid) as "typeNames",
      (select folio_id from stays.folios join stays.folio_charges on folio_id = folios.id
       where reservation_id = sold.id and kind = 'penalty' and description = ${CHANGE_FEE} limit 1) as "folioWithFees",
      sold.ref as reference, properties.address as location, properties.timezone,
      coalesce(sold.check_in, held.check_in)::timestamp at time zone properties.timezone as "startsAt",
      coalesce(sold.check_out, held.check_out)::timestamp at time zone properties.timezone as "endsAt",
      coalesce(sold.status <> 'confirmed', false) as used, coalesce(sold.status = 'checked_in', false) as "isUnderWay",
      coalesce(sold.rooms, held.booking -> 'rooms') as rooms,
      (select json_agg(night) from (select ${Nights.columns} from stays.room_nights where reservation_id = sold.id) as night) as nights
    from unnest(${ids}::uuid[]) as asked (id)
    left join stays.room_holds as held on held.id = asked.id
    left join lateral (
      select * from stays.reservations where order_line_id = asked.id or id = asked.id limit 1) as sold on true
    join stays.properties on properties.id = coalesce(sold.property_id, held.property_id)`);
  return Promise.all(
    stays.map(async ({ rooms, nights, typeNames, folioWithFees, ...stay }) => ({
      ...stay,
      detail: [...groupBy(typeNames ?? [], (name) => name)]
        .map(([name, { length }]) => (rooms.length > 1 ? `${length} × ${name}` : name))
        .join(", "),
      party: { adults: sumOf(rooms, ({ adults }) => adults), children: sumOf(rooms, ({ children }) => children) },
      allDay: true,
      parts: nights ? partsOf(ctx, rooms, nights) : undefined,
      retained: folioWithFees ? await changeFeesOf(ctx, folioWithFees) : undefined,
    })),
  );
}

const POSTINGS = {
  paid: payFromOrder,
  refunded: creditFromOrder,
  refund_failed: undoOrderRefund,
  refund_reversed: reverseOrderRefund,
  refund_retried: repeatOrderRefund,
};

export const roomStock: Stock = defineStock({
  kind: "room",
  description: "A hotel room for some nights.",
  input: RoomStockInput,
  sizeOf: ({ checkIn, checkOut }) => 1 + daysToCharge({ from: checkIn, to: checkOut }),
  locate: locateRoom,
  offer: (ctx, wanted, replacing) => (replacing ? offerChange(ctx, wanted, replacing) : offerRoom(ctx, wanted)),
  isSoldByNight: true,
  products: hotelProducts,
  outlook: roomOutlook,
  lock: (tx, poolIds) => lockStock(tx, poolIds.map(cellOf)),
  hold,
  async release(tx, holdId) {
    const held = await tx.lock(RoomHolds, holdId, LOCKING);
    if (held?.status !== "active") return;
    held.status = "released";
    announceCells(tx, await propertyOf(tx, held), held.booking.nights);
  },
  async canConfirm(ctx, id) {
    const held = await ctx.findOne(RoomHolds, { id });
    return held !== null && isLiveHold(ctx, held);
  },
  confirm,
  replace: replaceStay,
  facts,
  lockBookings: (tx, ids) => tx.lockAll(Reservations, bookedAs(ids), LOCKING),
  async cancel(tx, cancellations) {
    for (const cancellation of cancellations)
      for (const stay of await lockOrderedStays(tx, [cancellation.bookingId]))
        await returnOrderedStay(tx, stay, cancellation);
  },
  async moneyMoved(tx, bookingId, { kind, amount }) {
    for (const stay of await lockOrderedStays(tx, [bookingId])) {
      await POSTINGS[kind](tx, stay, amount);
      await closeIfSettled(tx, stay);
      await announceReservation(tx, stay, "updated");
    }
  },
  owed: owedForStay,
  correctBuyer: correctOrderedStays,
});
