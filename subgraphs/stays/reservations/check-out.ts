import type { z } from "zod";
import {
  basisPoints,
  basisPointsOf,
  conflict,
  defineInput,
  describeAmount,
  flag,
  line,
  optional,
  sql,
  sumOf,
  type Transaction,
} from "#kernel";
import { openPayable, openReceivable } from "../debts/manage-debts";
import { tellOfRefund } from "../folios/credit-owed";
import { closeIfSettled, postPayment, refundPayments, totalsOf } from "../folios/post-to-folio";
import { CHART } from "../ledger/account.entity";
import { Channels } from "../offers/offer.entity";
import { today } from "../shared/dates";
import { vacate } from "./assign-rooms";
import type { ReservationView } from "./find-reservations";
import { announceCells, overstayedCells, postNights, releaseNights } from "./nights";
import { loadNights, reservationStates } from "./reservation.entity";
import { announceReservation, reviseReservation } from "./reservation-events";
import { lockOwnStay, type Stay } from "./stay";

export const CheckOutInput = defineInput("HotelCheckOutInput", "What to do with a balance that is not zero.", {
  cityLedger: optional(flag).describe("Whether what is owed becomes an invoice, due in 30 days."),
  billTo: optional(line(200)).describe("Who owes that invoice; the guest if left out."),
  refund: optional(flag).describe("Whether what was overpaid is given back."),
});
export type CheckOutInput = z.output<typeof CheckOutInput>;

async function clearBalance(tx: Transaction, stay: Stay, { cityLedger, billTo, refund }: CheckOutInput): Promise<void> {
  const { property, reservation, folio } = stay;
  let { balance } = await totalsOf(tx, stay);
  const refunded = refund ? await refundPayments(tx, stay, -balance) : 0;
  await tellOfRefund(tx, stay, refunded);
  balance += refunded;
  if (balance === 0) return;
  if (balance < 0 || !cityLedger) {
    const amount = describeAmount(Math.abs(balance), folio.currency);
    const message =
      balance > 0
        ? `The guest still owes ${amount}; take a payment, or use the city ledger`
        : `The guest has overpaid by ${amount}; refund it first, or ask for a refund here`;
    throw conflict("BALANCE_NOT_ZERO", message, { balance });
  }
  const party = billTo ?? reservation.guestName;
  await openReceivable(tx, property, {
    party,
    description: `Stay ${reservation.ref}`,
    amount: balance,
    folioId: folio.id,
  });
  await postPayment(tx, stay, { method: "city_ledger", amount: balance, reference: party });
}

async function billCommission(tx: Transaction, { property, reservation, folio }: Stay): Promise<void> {
  const channel = await tx.findOne(Channels, { propertyId: property.id, source: reservation.source, active: true });
  if (!channel) return;
  const revenue = sumOf(await loadNights(tx, reservation.id), ({ rate, discount }) => rate - discount);
  const amount = basisPointsOf(revenue, basisPoints(channel.commissionPercent));
  if (amount > 0)
    await openPayable(tx, property, CHART.commission, {
      party: channel.name,
      description: `Commission on ${reservation.ref}`,
      amount,
      folioId: folio.id,
    });
}

/** Every booked night is charged. To let a guest off the rest, bring the departure date forward first. */
export async function checkOut(tx: Transaction, key: string, input: CheckOutInput): Promise<ReservationView> {
  const stay = await lockOwnStay(tx, key);
  const { property, reservation } = stay;
  reservationStates.move(reservation, "checked_out");
  reviseReservation(tx, stay);
  await releaseNights(tx, stay, sql`not posted and date >= ${today(tx, property)}`);
  announceCells(tx, property, overstayedCells(tx, stay));
  await postNights(tx, stay, reservation.checkOut);
  await clearBalance(tx, stay, input);
  for (const roomId of reservation.rooms.map((room) => String(room.roomId)).sort()) await vacate(tx, stay, roomId);
  await billCommission(tx, stay);
  await closeIfSettled(tx, stay);
  return announceReservation(tx, stay, "checked_out");
}
