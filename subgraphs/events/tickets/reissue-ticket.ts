import type { OperationRule, Topic, Transaction } from "#kernel";
import { applyChanges, conflict, defineTopic, isStaffOf, notFound, staff } from "#kernel";
import { ticketHolder } from "../access";
import { newQrCode } from "./manage-tickets";
import type { Ticket } from "./ticket.entity";
import { loadTicket, Tickets } from "./ticket.entity";

export const reissueTickets: OperationRule = staff("admin", "refunds.write");

export const ticketReissued: Topic<{ ticketId: string; orderId: string }> = defineTopic("ticket.reissued", {
  role: "operator",
  scope: "checkins.read",
  tell: ({ ticketId }) => ({ summary: "Ticket reissued", subject: { type: "Ticket", id: ticketId } }),
});

/** The ticket's lock makes it take turns with a scan, so either the old code admits or only the new one does. */
export async function reissueTicket(tx: Transaction, id: string, holderName: string | undefined): Promise<Ticket> {
  const found = await loadTicket(tx, id);
  if (!found) throw notFound("Ticket");
  const refusal = ticketHolder.allows(tx.actor, found)
    ? null
    : isStaffOf(tx, found.tenantId)
      ? reissueTickets.refusal(tx.actor)
      : notFound("Ticket");
  if (refusal) throw refusal;
  const ticket = await tx.lock(Tickets, found.id);
  if (ticket?.status !== "valid")
    throw conflict("CHANGE_NOT_ALLOWED", `The ticket is ${ticket?.status}, so it cannot be reissued`);

  applyChanges(ticket, { holderName, qrCode: newQrCode() });
  tx.publish(ticketReissued, ticket.tenantId, { ticketId: ticket.id, orderId: ticket.orderId });
  await tx.ports.lines.tell(tx, ticket.id, { what: "reissued" });
  return ticket;
}
