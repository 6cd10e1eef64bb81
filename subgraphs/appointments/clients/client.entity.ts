import {
  type Context,
  type CustomValue,
  column,
  DAY,
  defineEnum,
  defineLoader,
  defineTable,
  type Loader,
  later,
  type Source,
  sql,
  type ValueOf,
  withJoins,
} from "#kernel";
import type { CustomerFacts } from "../../identity/port";

const LAPSES_AFTER = 90 * DAY;

export const Segment = defineEnum(
  "AppointmentClientSegment",
  "Where a customer stands, by their completed appointments.",
  {
    new: "They have completed none.",
    returning: "They completed one in the last 90 days.",
    lapsed: "Their last completed one is over 90 days ago.",
  },
);
export type Segment = ValueOf<typeof Segment>;

interface History {
  readonly loyaltyPoints: number;
  readonly preferences: CustomValue[];
  readonly appointmentCount: number;
  readonly lastAppointmentAt: Date | null;
  readonly segment: Segment;
}

/** A customer from the shared list, with what only this subgraph knows of them. */
export type Client = CustomerFacts & { readonly searchText: string } & History;

export function clientsSource(ctx: Context): Source<Client> {
  const customers = ctx.ports.customers.directory;
  const theirs = sql`from appointments.bookings where customer_id = ${customers.column("id")}`;
  // Subqueries rather than a join, so that only the rows of a page pay for what no filter needs.
  return withJoins<CustomerFacts & { searchText: string }, History>(
    customers,
    sql`left join appointments.client_profiles on client_profiles.id = ${customers.column("id")}`,
    {
      loyaltyPoints: sql`coalesce(client_profiles.loyalty_points, 0)`,
      preferences: sql`coalesce(client_profiles.preferences, '[]')`,
      appointmentCount: sql`(select count(*) ${theirs} and status <> 'cancelled')`,
      lastAppointmentAt: sql`(select max(starts_at) ${theirs} and status <> 'cancelled')`,
      segment: sql`(
      select case when max(starts_at) is null then 'new' when max(starts_at) < ${later(ctx.startedAt, -LAPSES_AFTER)} then 'lapsed' else 'returning' end
      ${theirs} and status = 'completed')`,
    },
  );
}

export const loadClient: Loader<Client | null> = defineLoader<Client | null>(async (ctx, ids) => {
  const { columns, from, column } = clientsSource(ctx);
  const rows = await ctx.rows<Client>(sql`select ${columns} from ${from} where ${column("id")} = any(${ids}::uuid[])`);
  return new Map(rows.map((row) => [row.id, row]));
}, null);

/** What appointments adds to a customer, under the customer's id. */
export const ClientProfiles = defineTable("appointments.client_profiles", {
  id: column.uuid(),
  tenantId: column.uuid(),
  loyaltyPoints: column.integer(),
  preferences: column.json<CustomValue[]>(),
});
