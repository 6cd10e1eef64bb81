import { applyChanges, conflict, sql, type Transaction } from "#kernel";
import { requireStock, serveThoseWaiting } from "../availability/stock";
import { restoreWithdrawn, voidPenalties, withdrawExcess } from "../folios/adjust-charges";
import { forgetCredit } from "../folios/credit-owed";
import { holdAsDeposits, totalsOf } from "../folios/post-to-folio";
import { invoiceFolio } from "../invoices/folio-bill";
import { tonight } from "../shared/dates";
import type { ReservationView } from "./find-reservations";
import { announceCells } from "./nights";
import { loadNights, reservationStates } from "./reservation.entity";
import { announceReservation, reviseReservation } from "./reservation-events";
import type { Stay } from "./stay";

const REASON = "the stay was reinstated";

async function requireReinstatable(tx: Transaction, { property, reservation }: Stay): Promise<void> {
  const { status, checkOut, orderLineId } = reservation;
  if (status !== "no_show") throw conflict("RESERVATION_INVALID_STATE", "Only a no-show can be reinstated", { status });
  if (tonight(tx, property) >= checkOut) throw conflict("RESERVATION_INVALID_STATE", "The stay's last night is over");
  if (orderLineId && (await tx.ports.lines.dealOf(tx, orderLineId)).cancelledAt)
    throw conflict("RESERVATION_INVALID_STATE", "Its order has cancelled this room, so make a new reservation");
}

/** Nights that were missed are the guest's again too, as they are for any late arrival, but they need no stock. */
async function retakeNights(tx: Transaction, { property, reservation }: Stay): Promise<void> {
  const remaining = (await loadNights(tx, reservation.id)).filter(({ date }) => date >= tonight(tx, property));
  await serveThoseWaiting(tx, remaining);
  await requireStock(tx, property, remaining, { isSale: false });
  tx.write(sql`update stays.room_nights set released = false where reservation_id = ${reservation.id} and released`);
  announceCells(tx, property, remaining);
}

/** A fee that was invoiced gets its credit note now, unless that would give back more than the invoice was for. */
async function creditFee(tx: Transaction, stay: Stay): Promise<void> {
  const isInvoiced = (await tx.ports.invoices.idsOf(tx, stay.folio.id)).length > 0;
  if (isInvoiced && (await totalsOf(tx, stay)).charged >= 0) await invoiceFolio(tx, stay, "The stay was reinstated");
}

/** Undoes a no-show, so that the guest is awaited again at the price that was agreed. */
export async function reinstate(tx: Transaction, stay: Stay): Promise<ReservationView> {
  await requireReinstatable(tx, stay);
  await retakeNights(tx, stay);
  reservationStates.move(stay.reservation, "confirmed");
  reviseReservation(tx, stay);
  applyChanges(stay.folio, { status: "open", closedOn: null });
  await holdAsDeposits(tx, stay);
  await forgetCredit(tx, stay);
  await voidPenalties(tx, stay, REASON);
  await withdrawExcess(tx, stay);
  await creditFee(tx, stay);
  await restoreWithdrawn(tx, stay);
  return announceReservation(tx, stay, "updated");
}
