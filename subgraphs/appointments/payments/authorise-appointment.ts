import type { z } from "zod";
import {
  type Context,
  conflict,
  currencyCode,
  defineInput,
  id,
  invalidField,
  line,
  minorUnits,
  onceOutside,
  optional,
  type Transaction,
  webUrl,
  withAsciiDomain,
} from "#kernel";
import type { AuthorisationFacts, TransferFacts } from "../../commerce/port";
import { isStaffOf } from "../access";
import { lockBooking } from "../bookings/booking.entity";
import { reachableAppointment } from "../bookings/find-bookings";

export const AuthoriseInput = defineInput("AuthoriseAppointmentInput", "A card to hold until the appointment.", {
  appointmentId: id.describe("The appointment."),
  amount: optional(minorUnits(1)).describe("Its price if left out. Only staff can hold another amount."),
  currency: optional(currencyCode).describe("If given, it must be the appointment's."),
  customerId: optional(id).describe("If given, it must be the appointment's."),
  cardToken: optional(line(500)).describe(
    "A Stripe PaymentMethod id; never a card number. Without it, confirm `clientSecret` with Stripe's client library.",
  ),
  returnUrl: optional(webUrl).describe("Where 3-D Secure sends the payer back to."),
});
export type AuthoriseInput = z.output<typeof AuthoriseInput>;

async function beginAuthorisation(tx: Transaction, input: AuthoriseInput): Promise<string> {
  const {
    id: bookingId,
    tenantId,
    customerId,
    contactName,
    contactEmail,
    status,
    orderId,
    price,
    currency,
  } = await lockBooking(tx, input.appointmentId);
  const { amount = price, cardToken, returnUrl } = input;
  if (status === "cancelled") throw conflict("APPOINTMENT_INVALID_STATE", "The appointment is cancelled");
  if (orderId) throw conflict("ALREADY_PAID", "The appointment was paid up front");
  if (amount === 0) throw conflict("NOTHING_TO_PAY", "The appointment is free");
  if (amount !== price && !isStaffOf(tx.actor, tenantId))
    throw invalidField("input.amount", `must be the appointment's price, ${price}`);
  if ((input.currency ?? currency) !== currency)
    throw invalidField("input.currency", `must be the appointment's currency, ${currency}`);
  if ((input.customerId ?? customerId) !== customerId)
    throw invalidField("input.customerId", "must be the appointment's customer");
  const payer = { name: contactName, email: contactEmail && withAsciiDomain(contactEmail) };
  return tx.ports.authorisations.beginAuthorisation(tx, {
    tenantId,
    bookingId,
    amount,
    currency,
    payer,
    cardToken,
    returnUrl,
  });
}

export async function authoriseAppointment(
  ctx: Context,
  input: AuthoriseInput,
  key: string,
): Promise<AuthorisationFacts> {
  const { tenantId } = await reachableAppointment(ctx, input.appointmentId);
  const { failureOf } = ctx.ports.authorisations;
  const isFailure = (facts: AuthorisationFacts): boolean => failureOf(facts) !== null;
  const authorisation = await onceOutside(
    ctx,
    { key, operation: "authoriseAppointment", tenantId, input, isFailure },
    {
      begin: (tx) => beginAuthorisation(tx, input),
      call: ctx.ports.authorisations.advanceAuthorisation,
      finish: (tx, _id, settle) => settle(tx),
    },
  );
  const failure = failureOf(authorisation);
  if (failure) throw failure;
  return authorisation;
}

export async function refundAppointment(
  ctx: Context,
  appointmentId: string,
  amount: number | undefined,
  key: string,
): Promise<TransferFacts | undefined> {
  const { tenantId } = await reachableAppointment(ctx, appointmentId);
  return onceOutside(
    ctx,
    { key, operation: "refundAppointment", tenantId, input: { appointmentId, amount } },
    {
      begin: async (tx) => tx.ports.authorisations.beginRefund(tx, (await lockBooking(tx, appointmentId)).id, amount),
      call: ctx.ports.authorisations.advanceTransfer,
      finish: async (tx, _id, settle) => settle?.(tx),
    },
  );
}
