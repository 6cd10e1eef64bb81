import {
  type Context,
  defineEnum,
  defineLoader,
  empty,
  groupBy,
  type Loader,
  type Page,
  type PageRequest,
  readPage,
  sql,
  type ValueOf,
} from "#kernel";
import { inPhase } from "../admission/admission.entity";
import { heldByCaller, openToCaller } from "../events/event.entity";
import { type Ticket, Tickets } from "../tickets/ticket.entity";

export const TicketPeriod = defineEnum("AdmissionTicketPeriod", "Whether a ticket's event is still to come.", {
  upcoming: "Not refunded, for an event that is upcoming or ongoing. Soonest first.",
  past: "Refunded, or for an event that is over or cancelled. Latest first.",
});
export type TicketPeriod = ValueOf<typeof TicketPeriod>;

export function listOwnTickets(ctx: Context, page: PageRequest, period?: TicketPeriod): Promise<Page<Ticket>> {
  const source = {
    ...Tickets,
    from: sql`events.tickets join events.general_admissions on general_admissions.id = tickets.event_id
      join events.events on events.id = tickets.event_id`,
  };
  const upcoming = sql`(tickets.status <> 'cancelled' and ${inPhase("open", ctx.startedAt)})`;
  const where = sql`${heldByCaller(ctx)} and ${openToCaller(ctx)} ${period ? sql`and ${upcoming} = ${period === "upcoming"}` : empty}`;
  return readPage(
    ctx,
    {
      source,
      where,
      sort: { soldForStart: "timestamptz", issuedAt: "timestamptz", id: "uuid" },
      descending: period !== "upcoming",
    },
    page,
  );
}

export const loadOwnTicketsOfEvent: Loader<readonly Ticket[]> = defineLoader<readonly Ticket[]>(async (ctx, ids) => {
  const tickets = await ctx.rows<Ticket>(sql`
    select ${Tickets.columns} from events.tickets
    where event_id = any(${ids}::uuid[]) and ${heldByCaller(ctx)} and status <> 'cancelled' order by issued_at, id`);
  return groupBy(tickets, (ticket) => String(ticket.eventId));
}, []);
