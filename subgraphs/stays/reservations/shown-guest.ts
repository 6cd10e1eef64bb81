import { type Contact, type Context, splitName } from "#kernel";
import { frontDesk } from "../access";
import type { GuestContact } from "../guests/guest-contact";
import type { ReservationView } from "./find-reservations";

/** Staff, and whoever has proved the record's address. An order's token proves only that its holder typed one. */
export function knowsCustomer({ actor }: Context, reservation: ReservationView): boolean {
  return frontDesk.allows(actor, reservation) || (actor.email !== null && actor.email === reservation.customerEmail);
}

/** If staff have given an ordered stay to a known guest, the order's token still reads only what its buyer typed. */
export async function shownGuest(
  reservation: ReservationView,
  ctx: Context,
): Promise<GuestContact & Pick<Contact, "locale">> {
  const { guest, guestLocale: locale, id, number, followsCustomer, orderId } = reservation;
  if (knowsCustomer(ctx, reservation)) return { ...guest, locale };
  const buyer =
    followsCustomer && orderId !== null && orderId === ctx.actor.orderId
      ? await ctx.ports.orders.buyerOf(ctx, orderId)
      : null;
  // The customer's number would tell whether the address had been here before.
  return { ...guest, locale, ...(buyer && { ...buyer, ...splitName(buyer.name) }), id, number };
}
