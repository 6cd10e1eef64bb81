import { Ctx, Mutation, Resolver } from "type-graphql";
import type { Transaction } from "#kernel";
import { buyerOr, line, optional } from "#kernel";
import { Access, Argument, Id, Notifies, Write } from "#kernel/graphql";
import { reissueTicket, reissueTickets } from "./reissue-ticket";
import type { Ticket } from "./ticket.entity";
import { TicketType } from "./tickets.graphql";

@Resolver()
export class ReissueResolver {
  @Access(buyerOr(reissueTickets))
  @Write()
  @Notifies()
  @Mutation(() => TicketType, {
    description: "Gives a valid ticket a new QR code, and voids its old one. It stays in its order.",
  })
  reissueTicket(
    @Ctx() tx: Transaction,
    @Id("The ticket's id.") id: string,
    @Argument("holderName", optional(line(200)).describe("Another name to put on it.")) holderName?: string,
  ): Promise<Ticket> {
    return reissueTicket(tx, id, holderName);
  }
}
