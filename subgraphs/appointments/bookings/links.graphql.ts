import { Args, Ctx, FieldResolver, Resolver, Root } from "type-graphql";
import { type Context, defineLoader, everyone, groupBy, PARENT_ID, type Page, readChildPage, sql } from "#kernel";
import { Access, PageArgs, type Reference } from "#kernel/graphql";
import { frontDesk } from "../access";
import { type Client, loadClient } from "../clients/client.entity";
import { ClientType, CustomerReference } from "../clients/clients.graphql";
import { AppointmentConnection, AppointmentType, OrderReference } from "./appointment-type";
import { type Appointment, appointmentsSource, appointmentVisibility, readAppointments } from "./find-bookings";

const loadAppointmentsOfOrder = defineLoader<readonly Appointment[]>(
  async (ctx, ids) =>
    groupBy(await readAppointments(ctx, sql`order_id = any(${ids}::uuid[])`), ({ orderId }) => String(orderId)),
  [],
);

async function clientForStaff(ctx: Context, id: string): Promise<Client | null> {
  const client = await loadClient(ctx, id);
  return client && frontDesk.allows(ctx.actor, client) ? client : null;
}

@Resolver(() => OrderReference)
export class OrderAppointmentsResolver {
  @Access(everyone)
  @FieldResolver(() => [AppointmentType], {
    description: "Its appointments that the caller may see. There are none until it is paid.",
  })
  async appointments(@Root() order: Reference, @Ctx() ctx: Context): Promise<Appointment[]> {
    return (await loadAppointmentsOfOrder(ctx, order.id)).filter((own) => appointmentVisibility.allows(ctx.actor, own));
  }
}

@Resolver(() => CustomerReference)
export class CustomerAppointmentsResolver {
  @Access(everyone)
  @FieldResolver(() => ClientType, {
    nullable: true,
    description: "Their preferences and history, for staff who may read appointments.",
  })
  appointmentProfile(@Root() customer: Reference, @Ctx() ctx: Context): Promise<Client | null> {
    return clientForStaff(ctx, customer.id);
  }

  @Access(everyone)
  @FieldResolver(() => AppointmentConnection, {
    nullable: true,
    description: "Their appointments, latest first, for staff who may read appointments.",
  })
  async appointments(
    @Root() customer: Reference,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<Appointment> | null> {
    if (!(await clientForStaff(ctx, customer.id))) return null;
    return readChildPage(
      ctx,
      customer.id,
      {
        source: appointmentsSource(ctx),
        where: sql`customer_id = ${PARENT_ID}`,
        sort: { startsAt: "timestamptz", id: "uuid" },
        descending: true,
      },
      page,
    );
  }
}
