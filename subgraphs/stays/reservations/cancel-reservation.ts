import type { z } from "zod";
import type { Taxed } from "#kernel";
import { type Cancellation, conflict, defineInput, flag, optional, prose, type Transaction, takeShare } from "#kernel";
import type { PricedNight } from "../availability/price";
import { reversalsOf, withdrawExcess } from "../folios/adjust-charges";
import { owedByOrder } from "../folios/credit-owed";
import { creditFromOrder, leftOfOrder, postOrderRefund } from "../folios/order-money";
import {
  applyDeposits,
  closeIfSettled,
  type NewCharge,
  postCharges,
  refundPayments,
  totalsOf,
} from "../folios/post-to-folio";
import { CHART } from "../ledger/account.entity";
import { today } from "../shared/dates";
import { findOwned, rowById } from "../shared/rows";
import { type ReservationView, reservationViews } from "./find-reservations";
import { releaseNights } from "./nights";
import { atStake, cancellationPenalty, noShowPenalty } from "./penalties";
import { loadNights, type Night, Reservations, reservationStates } from "./reservation.entity";
import { announceReservation, reviseReservation } from "./reservation-events";
import { lockStay, type Stay } from "./stay";

export const CancelInput = defineInput(
  "CancelHotelReservationInput",
  "Why a reservation is cancelled, and what becomes of its money.",
  {
    reason: optional(prose(2000)).describe("For staff."),
    refund: optional(flag).describe(
      "Whether to give back what was paid less the penalty. What an order paid always goes back through it.",
    ),
  },
);
export type CancelInput = z.output<typeof CancelInput>;

export function penaltyCharge(description: string, { net, levies }: Taxed): NewCharge {
  return { kind: "penalty", description, accountCode: CHART.otherRevenue.code, amount: net, levies, taxCode: "pb1" };
}

/** A penalty is a share of the nights' price, so it holds service and tax in the same proportion. */
function penaltyCharges(description: string, total: number, nights: readonly PricedNight[]): NewCharge[] {
  return total === 0 ? [] : [penaltyCharge(description, takeShare(atStake(nights), total).taken)];
}

async function callOff(
  tx: Transaction,
  stay: Stay,
  status: "cancelled" | "no_show",
  charges: readonly NewCharge[],
): Promise<void> {
  reservationStates.move(stay.reservation, status);
  reviseReservation(tx, stay);
  await releaseNights(tx, stay);
  await applyDeposits(tx, stay);
  await postCharges(tx, stay, charges);
  await withdrawExcess(tx, stay);
}

async function cancelAt(tx: Transaction, stay: Stay, penaltyOf: (nights: readonly Night[]) => number): Promise<void> {
  const { id, orderId } = stay.reservation;
  const nights = await loadNights(tx, id);
  if (!orderId) await tx.ports.lines.cancel(tx, id);
  await callOff(tx, stay, "cancelled", [
    ...(await reversalsOf(tx, stay)),
    ...penaltyCharges("Cancellation fee", penaltyOf(nights), nights),
  ]);
}

/** An order has taken its line back and refunds `refunded`. What it keeps is the penalty. */
export async function returnOrderedStay(
  tx: Transaction,
  stay: Stay,
  { refunded, note, paid, isCredited }: Cancellation,
): Promise<void> {
  const isAwaited = stay.reservation.status === "confirmed";
  if (isAwaited) {
    reviseReservation(tx, stay, { cancellationReason: note });
    const left = await leftOfOrder(tx, stay);
    // A stay that grew after it was paid for can cost more to cancel than the order has to keep.
    const beyondOrder = (nights: readonly Night[]): number =>
      refunded > 0 ? 0 : Math.max(0, cancellationPenalty(tx, stay, nights) - paid);
    const amount = Math.min(refunded, left);
    const kept = Math.max(0, left - amount - (await owedByOrder(tx, stay)));
    await cancelAt(tx, stay, (nights) => kept + beyondOrder(nights));
    if (!isCredited) await postOrderRefund(tx, stay, amount);
  } else await creditFromOrder(tx, stay, refunded);
  // A credit that a change leaves is for commerce to put before staff.
  if (!isCredited || refunded === 0) await closeIfSettled(tx, stay);
  await announceReservation(tx, stay, isAwaited ? "cancelled" : "updated");
}

export async function cancelReservation(
  tx: Transaction,
  key: string,
  { reason, refund }: CancelInput,
): Promise<ReservationView> {
  const { id, orderId, orderLineId } = await findOwned(tx, Reservations, key, "Reservation");
  // An order is locked before its stock, so commerce goes first. It calls `returnOrderedStay`.
  const request = { ground: "buyer_request", note: reason, unlessUsed: true } as const;
  const isReturned =
    orderId !== null && (await tx.ports.orders.cancelBookings(tx, orderId, [String(orderLineId)], request));
  const stay = await lockStay(tx, id);
  if (!isReturned) {
    reservationStates.require(stay.reservation.status, "cancelled");
    reviseReservation(tx, stay, { cancellationReason: reason });
    await cancelAt(tx, stay, (nights) => cancellationPenalty(tx, stay, nights));
  }
  const refunded = refund ? await refundPayments(tx, stay, -(await totalsOf(tx, stay)).balance) : 0;
  if (!isReturned) await tx.ports.lines.tell(tx, orderLineId ?? id, { what: "cancelled", refund: refunded });
  await closeIfSettled(tx, stay);
  return isReturned ? rowById(tx, reservationViews(tx), id) : announceReservation(tx, stay, "cancelled");
}

export function requireArrivalDate(tx: Transaction, { property, reservation }: Stay): void {
  if (reservation.status === "confirmed" && today(tx, property) < reservation.checkIn)
    throw conflict("ARRIVAL_NOT_DUE", `The guest is not due until ${reservation.checkIn}`);
}

export async function markNoShow(tx: Transaction, stay: Stay): Promise<ReservationView> {
  requireArrivalDate(tx, stay);
  const penalty = noShowPenalty(tx, stay, await loadNights(tx, stay.reservation.id));
  const fee = penaltyCharges("No-show fee", penalty.fee, penalty.nights);
  await callOff(
    tx,
    stay,
    "no_show",
    fee.map((charge) => ({ ...charge, date: stay.reservation.checkIn })),
  );
  await closeIfSettled(tx, stay);
  return announceReservation(tx, stay, "updated");
}
