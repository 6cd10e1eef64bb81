import type { z } from "zod";
import {
  andBetween,
  andMatchesPerson,
  type Context,
  calendarDate,
  defineInput,
  defineLoader,
  join,
  type Listing,
  type Loader,
  line,
  optional,
  type Page,
  type PageRequest,
  personText,
  type Source,
  type Sql,
  sql,
  withJoins,
} from "#kernel";
import { CHARGED, PAID, UNPOSTED } from "../folios/folio.entity";
import { type GuestContact, guestContact, joinGuest, ofGuestOrProperty } from "../guests/guest-contact";
import { andAnyOf, anyOf, listRows, NEWEST_FIRST, type Order, wordsOf } from "../shared/lists";
import { keyOf, selectRows } from "../shared/rows";
import { type Reservation, ReservationStatus, Reservations } from "./reservation.entity";

interface Extras {
  readonly folioId: string;
  readonly folioNumber: number;
  readonly balance: number;
  readonly promoCode: string | null;
  readonly guest: GuestContact;
  /** The address of its customer's record, which staff may have changed since. */
  readonly customerEmail: string | null;
}

export type ReservationView = Reservation & Extras;

export function reservationViews(ctx: Context): Source<ReservationView> {
  return withJoins<Reservation, Extras>(
    Reservations,
    sql`join stays.folios on folios.reservation_id = reservations.id ${joinGuest(ctx)}`,
    {
      folioId: sql`folios.id`,
      folioNumber: sql`folios.number`,
      balance: sql`${CHARGED} - ${PAID} + ${UNPOSTED}`,
      promoCode: sql`(select code from commerce.promo_code_names where promo_code_names.id = reservations.promo_code_id)`,
      guest: guestContact(ctx),
      customerEmail: ctx.ports.customers.directory.column("mailbox"),
    },
  );
}

export const loadReservation: Loader<ReservationView | null> = defineLoader<ReservationView | null>(
  async (ctx, ids) => {
    const rows = await selectRows(ctx, reservationViews(ctx), sql`reservations.id = any(${ids}::uuid[])`);
    return new Map(rows.map((row) => [row.id, row]));
  },
  null,
);

export const sourceFilter = anyOf(line(60).toLowerCase(), "sources");

export const ReservationFilter = defineInput("HotelReservationFilter", "Which reservations to list.", {
  status: anyOf(ReservationStatus.input, "statuses"),
  source: sourceFilter,
  checkInFrom: optional(calendarDate).describe("Arriving on or after this date."),
  checkInTo: optional(calendarDate).describe("Arriving on or before this date."),
  checkOutFrom: optional(calendarDate).describe("Leaving on or after this date."),
  checkOutTo: optional(calendarDate).describe("Leaving on or before this date."),
  guestId: optional(keyOf("a guest")).describe("Only this guest's, at every property unless one is named."),
  search: wordsOf("the reference, and of its own guest's name, e-mail address or phone number"),
});
export type ReservationFilter = z.output<typeof ReservationFilter>;

/** Matches the index reservations_search. */
const SEARCH_TEXT = sql`ref || ' ' || ${personText(sql`guest_name`, sql`guest_email`, sql`guest_phone`)}`;

/** A run for each, because the few open stays lie at one end of a long history, which the planner cannot know. */
function inStatuses(statuses: readonly string[]): Listing<ReservationView>["merge"] {
  const conditions = [...new Set(statuses)].map((status) => sql`reservations.status = ${status}`);
  return (runOf) => join(conditions.map(runOf), " union all ");
}

export async function matchingReservations(
  ctx: Context,
  propertyKey: string | undefined,
  filter: ReservationFilter,
): Promise<Sql> {
  return sql`${await ofGuestOrProperty(ctx, Reservations, filter.guestId, propertyKey)}
    ${andAnyOf(Reservations.column("source"), filter.source)}
    ${andBetween(Reservations.column("checkIn"), filter.checkInFrom, filter.checkInTo)}
    ${andBetween(Reservations.column("checkOut"), filter.checkOutFrom, filter.checkOutTo)}
    ${andAnyOf(Reservations.column("status"), filter.status)} ${andMatchesPerson(SEARCH_TEXT, filter.search)}`;
}

export async function listReservations(
  ctx: Context,
  propertyKey: string | undefined,
  filter: ReservationFilter,
  page: PageRequest,
  order: Order = NEWEST_FIRST,
): Promise<Page<ReservationView>> {
  const { status, ...others } = filter;
  const merge = status?.length && !filter.search ? inStatuses(status) : undefined;
  const where = await matchingReservations(ctx, propertyKey, merge ? others : filter);
  return listRows(ctx, reservationViews(ctx), where, page, order, merge);
}
