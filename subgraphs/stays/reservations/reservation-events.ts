import {
  applyChanges,
  defineEnum,
  defineLastingTopic,
  defineTopic,
  sql,
  type Topic,
  type Transaction,
  type ValueOf,
} from "#kernel";
import { toMajor } from "../shared/amounts";
import { rowById } from "../shared/rows";
import { type ReservationView, reservationViews } from "./find-reservations";
import type { Reservation } from "./reservation.entity";
import type { Stay } from "./stay";

export const ChangeKind = defineEnum("HotelReservationChangeKind", "What happened to a reservation.", {
  created: "It was booked.",
  updated: "Its dates, rooms or details changed, or it became a no-show or was reinstated.",
  cancelled: "It was cancelled.",
  checked_in: "Its guest arrived.",
  checked_out: "Its guest left.",
});
export type ChangeKind = ValueOf<typeof ChangeKind>;

export interface ReservationChange {
  readonly id: string;
  readonly propertyId: string;
  readonly kind: ChangeKind;
}

/** For subscriptions and the channel feed, which read the reservation afresh. */
export const reservationChanged: Topic<ReservationChange> = defineLastingTopic("hotel.reservation_changed");

const frontDesk = { role: "staff", scope: "reservations.read" } as const;
export const RESERVATION_TOPICS: Readonly<Record<ChangeKind, Topic<object>>> = {
  created: defineTopic("reservation.created", frontDesk),
  updated: defineTopic("reservation.updated", frontDesk),
  cancelled: defineTopic("reservation.cancelled", frontDesk),
  checked_in: defineTopic("reservation.checked_in", frontDesk),
  checked_out: defineTopic("reservation.checked_out", frontDesk),
};

async function snapshot(tx: Transaction, { property }: Stay, view: ReservationView): Promise<object> {
  const { currency, guest } = view;
  const ids = view.rooms.flatMap(({ roomTypeId, ratePlanId, roomId }) => [roomTypeId, ratePlanId, roomId]);
  const numbered = await tx.rows<{ id: string; number: number }>(sql`
    select * from (select id, number from stays.room_types union all select id, number from stays.rate_plans
      union all select id, number from stays.rooms) as known where id = any(${ids}::uuid[])`);
  const numberOf = (id: string | null): number | null => numbered.find((row) => row.id === id)?.number ?? null;
  return {
    id: view.number,
    property_id: property.number,
    ref: view.ref,
    status: view.status.replace("_", "-"),
    check_in: view.checkIn,
    check_out: view.checkOut,
    source: view.source,
    currency,
    total: toMajor(view.total, currency),
    balance: toMajor(view.balance, currency),
    folio_id: view.folioNumber,
    primary_guest: {
      id: guest.number,
      first_name: guest.firstName,
      last_name: guest.lastName,
      email: guest.email,
      phone: guest.phone,
    },
    rooms: view.rooms.map((room) => ({
      room_type_id: numberOf(room.roomTypeId),
      rate_plan_id: numberOf(room.ratePlanId),
      room_id: numberOf(room.roomId),
      adults: room.adults,
      children: room.children,
    })),
    addons: view.addons.map(({ code, qty }) => ({ code, qty })),
    promo_code: view.promoCode,
    notes: view.notes,
    cancellation_reason: view.cancellationReason,
    created_at: view.createdAt,
    updated_at: view.updatedAt,
  };
}

/** Tells everyone who follows reservations, and returns the reservation as they are told of it. */
export async function announceReservation(tx: Transaction, stay: Stay, kind: ChangeKind): Promise<ReservationView> {
  const view = await rowById(tx, reservationViews(tx), stay.reservation.id);
  tx.publish(RESERVATION_TOPICS[kind], view.tenantId, await snapshot(tx, stay, view));
  tx.publish(reservationChanged, view.tenantId, { id: view.id, propertyId: view.propertyId, kind });
  return view;
}

/** Notes the time of a change to the reservation, with any other changes. */
export function reviseReservation(tx: Transaction, { reservation }: Stay, changes: Partial<Reservation> = {}): void {
  applyChanges(reservation, { ...changes, updatedAt: tx.clock.now() });
}
