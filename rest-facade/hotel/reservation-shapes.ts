import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { date, dateTime } from "../shapes";
import { anyOf, listQuery, sortBy } from "./lists";
import { statusChoice, toGraph } from "./spelling";
import { text } from "./value-shapes";

export const ReservationFields = graphql(`fragment HotelReservationFields on HotelReservation {
  id: number propertyId: property { number } ref status checkIn checkOut source currency total { decimal } balance { decimal }
  folioId: folio { number } primaryGuest: guest { id: number firstName lastName email phone }
  rooms { roomTypeId: roomType { number } ratePlanId: ratePlan { number } roomId: room { number } adults children }
  addons { code qty } promoCode notes cancellationReason createdAt updatedAt
}`);

export const ReservationPage = graphql(
  `fragment HotelReservationPage on HotelReservationConnection { nodes { ...HotelReservationFields } pageInfo { ...PageEnd } }`,
  [ReservationFields, PageEnd],
);

const status = statusChoice(["CONFIRMED", "CHECKED_IN", "CHECKED_OUT", "CANCELLED", "NO_SHOW"]);
const nullableText = z.string().nullable();

export const reservationReply = z
  .object({
    id: z.int(),
    property_id: z.int(),
    ref: z.string(),
    status,
    check_in: date,
    check_out: date,
    source: z.string(),
    currency: z.string(),
    total: z.number().describe("Nights and add-ons, with service and tax."),
    balance: z.number().describe("The folio's balance, and the nights not yet posted to it."),
    folio_id: z.int(),
    primary_guest: z.object({
      id: z.int(),
      first_name: z.string(),
      last_name: nullableText,
      email: nullableText,
      phone: nullableText,
    }),
    rooms: z.array(
      z.object({
        room_type_id: z.int(),
        rate_plan_id: z.int(),
        room_id: z.int().nullable(),
        adults: z.int(),
        children: z.int(),
      }),
    ),
    addons: z.array(z.object({ code: z.string(), qty: z.int() })),
    promo_code: nullableText,
    notes: nullableText,
    cancellation_reason: nullableText,
    created_at: dateTime,
    updated_at: dateTime,
  })
  .meta({ id: "HotelReservation" });

export const reservationQuery = listQuery.extend({
  status: anyOf(status),
  source: anyOf(z.string()),
  check_in_from: date.optional(),
  check_in_to: date.optional(),
  check_out_from: date.optional(),
  check_out_to: date.optional(),
  q: z.string().optional().describe("Words of the reference, and of the guest's name, e-mail address or phone number."),
  sort: sortBy(["id", "ref", "status", "check_in", "check_out", "total", "created_at"]),
});
type ReservationQuery = z.output<typeof reservationQuery>;

type Filter = Pick<ReservationQuery, "status" | "source"> &
  Partial<Record<"checkInFrom" | "checkInTo" | "checkOutFrom" | "checkOutTo" | "search", string>>;

export function reservationFilter({
  status,
  source,
  check_in_from,
  check_in_to,
  check_out_from,
  check_out_to,
  q,
}: Omit<ReservationQuery, "sort">): Filter {
  return toGraph({ status, source, check_in_from, check_in_to, check_out_from, check_out_to, search: q });
}

export const guestBody = z.object({
  first_name: z.string(),
  last_name: text,
  email: text,
  phone: text,
  date_of_birth: date.nullish(),
});
