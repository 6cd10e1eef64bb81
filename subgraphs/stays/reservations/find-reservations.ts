import type { z } from "zod";
import {
  andContains,
  type Context,
  calendarDate,
  defineInput,
  defineLoader,
  empty,
  type Loader,
  line,
  optional,
  type Page,
  type PageRequest,
  type Source,
  type Sql,
  sql,
  withJoins,
} from "#kernel";
import { CHARGED, PAID, UNPOSTED } from "../folios/folio.entity";
import { type GuestContact, guestContact, joinGuest, ofGuestOrProperty } from "../guests/guest-contact";
import { andAnyOf, andBetween, anyOf, listRows, NEWEST_FIRST, type Order, searchOf } from "../lists";
import { keyOf, selectRows } from "../rows";
import { type Reservation, ReservationStatus, Reservations } from "./reservation.entity";

interface Extras {
  readonly folioId: string;
  readonly folioNumber: number;
  readonly balance: number;
  readonly promoCode: string | null;
  readonly guest: GuestContact;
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
      promoCode: sql`(select code from stays.promo_codes where promo_codes.id = reservations.promo_code_id)`,
      guest: guestContact(ctx),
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
  search: searchOf("the reference, or of the guest's name, e-mail address or phone number"),
});
export type ReservationFilter = z.output<typeof ReservationFilter>;

/** A union, so that each half can use its own index. */
function andMatching(ctx: Context, search: string | undefined): Sql {
  if (!search) return empty;
  const { source } = ctx.ports.customers;
  const tenant = ctx.actor.tenantId;
  return sql`and reservations.id in (
    select id from stays.reservations where tenant_id = ${tenant} ${andContains(sql`ref`, search)}
    union select reservations.id from stays.reservations ${joinGuest(ctx)}
    where ${source.column("tenantId")} = ${tenant} ${andContains(source.column("searchText"), search)})`;
}

export async function listReservations(
  ctx: Context,
  propertyKey: string | undefined,
  filter: ReservationFilter,
  page: PageRequest,
  order: Order = NEWEST_FIRST,
): Promise<Page<ReservationView>> {
  const views = reservationViews(ctx);
  const where = sql`${await ofGuestOrProperty(ctx, views, filter.guestId, propertyKey)}
    ${andAnyOf(views.column("status"), filter.status)} ${andAnyOf(views.column("source"), filter.source)}
    ${andBetween(views.column("checkIn"), filter.checkInFrom, filter.checkInTo)}
    ${andBetween(views.column("checkOut"), filter.checkOutFrom, filter.checkOutTo)} ${andMatching(ctx, filter.search)}`;
  return listRows(ctx, views, where, page, order);
}
