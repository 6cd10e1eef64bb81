import { Args, Ctx, FieldResolver, Resolver, Root } from "type-graphql";
import { type Context, everyone, PARENT_ID, type Page, readChildPage, type Sql, sql, type TenantRow } from "#kernel";
import { Access, foreignEntity, PageArgs, type Reference } from "#kernel/graphql";
import { frontDesk } from "../access";
import { AppointmentConnection } from "../bookings/appointment-type";
import { type Appointment, appointmentsSource } from "../bookings/find-bookings";
import { type Affecting, affectedAtResource, affectedAtTenant, affectedByTimeOff } from "./find-affected";
import { ResourceType, TimeOffType } from "./resources.graphql";

type Parent = Reference & TenantRow & Affecting;
type Affected = Promise<Page<Appointment>> | null;

const TenantReference = foreignEntity("Tenant");

function listing(which: string): { nullable: true; description: string } {
  return {
    nullable: true,
    description: `${which}, soonest first. They are on the attention list too. Null unless the caller is staff who may read appointments.`,
  };
}

function pageOfAffected(ctx: Context, parent: Parent, present: (parentId: Sql) => Sql, page: PageArgs): Affected {
  if (!frontDesk.allows(ctx.actor, parent)) return null;
  const ids = parent.affectedIds ? sql`${parent.affectedIds}::uuid[]` : sql`array(${present(PARENT_ID)})`;
  const where = sql`bookings.id = any(${ids})`;
  const sort = { startsAt: "timestamptz", id: "uuid" } as const;
  return readChildPage(ctx, parent.id, { source: appointmentsSource(ctx), where, sort }, page);
}

@Resolver(() => ResourceType)
export class ResourceAffectedResolver {
  @FieldResolver(
    () => AppointmentConnection,
    listing("Its appointments that its hours, breaks, time off, services or retirement now rule out"),
  )
  affectedAppointments(@Root() resource: Parent, @Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Affected {
    return pageOfAffected(ctx, resource, affectedAtResource, page);
  }
}

@Resolver(() => TimeOffType)
export class TimeOffAffectedResolver {
  @FieldResolver(() => AppointmentConnection, listing("The appointments that fall in it"))
  affectedAppointments(@Root() timeOff: Parent, @Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Affected {
    return pageOfAffected(ctx, timeOff, affectedByTimeOff, page);
  }
}

@Resolver(() => TenantReference)
export class TenantAffectedResolver {
  @Access(everyone)
  @FieldResolver(() => AppointmentConnection, listing("Its appointments that their resources can no longer give"))
  affectedAppointments(@Root() { id }: Reference, @Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Affected {
    return pageOfAffected(ctx, { id, tenantId: id }, affectedAtTenant, page);
  }
}
