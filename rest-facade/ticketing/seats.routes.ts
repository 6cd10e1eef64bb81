import { z } from "zod";
import { parseInput } from "#kernel";
import { graphql, PageEnd } from "../operation";
import { found, type Route, route } from "../route";
import { choice, minorUnits } from "../shapes";
import {
  presentSeat,
  SEAT_STATUSES,
  SeatFields,
  seatAliases,
  seatPlaceBody,
  seatQuery,
  seatReply,
} from "./catalogue-shapes";
import { listReply, pageVariables, presentList } from "./lists";
import { SEAT, SEATS, theSeat, theSession } from "./paths";

const newSeat = seatPlaceBody.extend({
  price_cents: minorUnits.nullish(),
  status: choice(SEAT_STATUSES).nullish().describe("available or blocked."),
});
const { sector, row, number } = seatPlaceBody.shape;
const seatChanges = newSeat.extend({ sector: sector.nullish(), row: row.nullish(), number: number.nullish() });

function withPrice<Seat extends { price_cents?: number | null }>({
  price_cents,
  ...seat
}: Seat): Omit<Seat, "price_cents"> & { price?: number | null } {
  return { ...seat, price: price_cents };
}

export const seatRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: SEATS,
    summary: "A session's seats",
    query: seatQuery,
    aliases: seatAliases,
    operation: graphql(
      `query ListSeats($id: ID!, $within: EventParentsInput, $first: Int, $after: String, $status: SeatStatus, $sector: String) {
        managedSession(id: $id, within: $within) {
          seats(first: $first, after: $after, status: $status, sector: $sector) { nodes { ...Seat } pageInfo { ...PageEnd } }
        }
      }`,
      [SeatFields, PageEnd],
    ),
    variables: ({ params, query }) => ({
      ...theSession(params),
      ...pageVariables(query),
      status: query.status,
      sector: query.sector,
    }),
    reply: listReply(seatReply),
    present: ({ managedSession }, { params }) =>
      presentList(managedSession.seats, (seat) => presentSeat(seat, params.session_id)),
  }),
  route({
    method: "POST",
    path: SEATS,
    summary: "Add one seat, or up to 10,000 as `seats`",
    body: seatChanges.extend({ seats: z.array(newSeat).nullish() }),
    aliases: seatAliases,
    example: {
      seats: [
        { sector: "Boxes", row: "Z", number: 1 },
        { sector: "Boxes", row: "Z", number: 2, price_cents: 9000 },
      ],
    },
    operation: graphql(
      `mutation AddSeats($id: ID!, $within: EventParentsInput, $seats: [NewSeatInput!]!, $idempotencyKey: String) {
        addSeats(sessionId: $id, within: $within, seats: $seats, idempotencyKey: $idempotencyKey) { ...Seat }
      }`,
      [SeatFields],
    ),
    variables: ({ params, body }) => ({
      ...theSession(params),
      seats: (body.seats ?? [parseInput(newSeat, body)]).map(withPrice),
    }),
    // A seat that came without its list has a `row`, and not a `seats.0.row`.
    pathAsSent: (path, { seats }) => (seats == null && path.length > 2 ? path.slice(2) : path),
    statuses: [201],
    reply: z.union([seatReply, listReply(seatReply)]),
    present({ addSeats }, { params, body }) {
      const data = addSeats.map((seat) => presentSeat(seat, params.session_id));
      return body.seats ? { data, next_cursor: null } : found(data[0], "Seat");
    },
  }),
  route({
    method: "PATCH",
    path: SEAT,
    summary: "Rename, price or block a seat",
    body: seatChanges,
    aliases: seatAliases,
    example: { price_cents: 7500 },
    operation: graphql(
      `mutation UpdateSeat($id: ID!, $within: EventParentsInput, $input: UpdateSeatInput!) {
        updateSeat(id: $id, within: $within, input: $input) { ...Seat }
      }`,
      [SeatFields],
    ),
    variables: ({ params, body }) => ({ ...theSeat(params), input: withPrice(body) }),
    failures: [409],
    reply: seatReply,
    present: ({ updateSeat }, { params }) => presentSeat(updateSeat, params.session_id),
  }),
  route({
    method: "DELETE",
    path: SEAT,
    summary: "Delete a seat that is not held or sold",
    operation: graphql(
      `mutation DeleteSeat($id: ID!, $within: EventParentsInput) { deleteSeat(id: $id, within: $within) }`,
    ),
    variables: ({ params }) => theSeat(params),
    failures: [409],
  }),
];
