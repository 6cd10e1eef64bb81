import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  defineInput,
  defineTopic,
  integer,
  invalidField,
  line,
  optional,
  prose,
  type Topic,
  type Transaction,
} from "#kernel";
import { chosenProperty, propertyOf } from "../properties/find-properties";
import { placeOf } from "../properties/property.entity";
import { Reservations } from "../reservations/reservation.entity";
import { findOwned, keyOf } from "../shared/rows";
import { type Review, Reviews } from "./review.entity";

export const reviewReceived: Topic<object> = defineTopic("review.received", { role: "staff", scope: "guests.read" });

export const ReviewInput = defineInput("HotelReviewInput", "What a guest said of a hotel.", {
  reservationId: optional(keyOf("a reservation")).describe(
    "The id or number of the stay, which must be over. A stay has one review.",
  ),
  author: line(200).describe("Who wrote it."),
  rating: integer(1, 5).describe("From 1 to 5."),
  comment: optional(prose(5000)).describe("Their words."),
  source: optional(line(60)).describe("Where it was left; direct if left out."),
});
export type ReviewInput = z.output<typeof ReviewInput>;

export async function recordReview(
  tx: Transaction,
  propertyKey: string | undefined,
  { reservationId, author, rating, ...input }: ReviewInput,
): Promise<Review> {
  const stay = reservationId ? await findOwned(tx, Reservations, reservationId, "Reservation") : null;
  if (stay && stay.status !== "checked_out")
    throw invalidField("input.reservationId", "must be a stay that has checked out");
  const property = await (stay ? propertyOf(tx, stay) : chosenProperty(tx, propertyKey));
  const said = { author, rating, comment: input.comment ?? null, source: input.source ?? "direct", reply: null };
  const review = await tx.insert(Reviews, {
    id: randomUUID(),
    ...placeOf(property),
    ...said,
    reservationId: stay?.id ?? null,
    createdAt: tx.clock.now(),
  });
  tx.publish(reviewReceived, review.tenantId, {
    ...said,
    id: review.number,
    property_id: property.number,
    reservation_id: stay?.number ?? null,
    created_at: review.createdAt,
  });
  return review;
}
