import {
  type Context,
  either,
  empty,
  type OperationRule,
  type RowRule,
  rowRule,
  type Source,
  type Sql,
  sql,
  staff,
  type TenantRow,
  tenantStaff,
  theBuyer,
} from "#kernel";
import type { Event } from "./events/event.entity";
import { theParticipant } from "./participants";
import type { Ticket } from "./tickets/ticket.entity";

export const readCatalogue: OperationRule = staff("admin", "events.read");
export const writeCatalogue: OperationRule = staff("admin", "events.write");

/** Who sees drafts, and what is archived or cancelled. */
export const organisers: RowRule<TenantRow> = tenantStaff("admin", "events.read", "events.write");

interface CatalogueRow extends TenantRow {
  /** Whether it, and everything above it, is published. */
  readonly isPublic: boolean;
}

export const catalogueVisibility: RowRule<CatalogueRow> = either(
  rowRule<CatalogueRow>("everyone while it is published", (_actor, row) => row.isPublic),
  organisers,
);

/** The same rule in SQL, for a list of one parent's children. */
export function andVisible(ctx: Context, parent: TenantRow, children: Source<CatalogueRow>): Sql {
  return organisers.allows(ctx.actor, parent) ? empty : sql`and ${children.column("isPublic")}`;
}

/** Selling a community event does not let a tenant's staff see a private one. */
export const eventVisibility: RowRule<Event> = rowRule(
  `everyone while it is published and public, those whom its \`privacy\` admits, or if it is seated ${organisers.label}`,
  (actor, event) => event.isPublic || event.isShared || (event.kind === "seated" && organisers.allows(actor, event)),
);

export const theHost: RowRule<{ readonly hostId: string | null }> = theParticipant(
  "the event's host",
  (row) => row.hostId,
);

export const ticketHolder: RowRule<Ticket> = either(
  theBuyer<Ticket>(
    (ticket) => ticket.orderId,
    (ticket) => ticket.holderEmail,
  ),
  theParticipant<Ticket>("the user who bought it", (ticket) => ticket.holderId),
);
