import { Args, Ctx, Field, FieldResolver, ID, Mutation, Query, Resolver, Root } from "type-graphql";
import { anyone, type Context, ifVisible, PARENT_ID, type Page, readChildPage, sql, type Transaction } from "#kernel";
import {
  Access,
  Computed,
  connectionOf,
  DateTimeScalar,
  Entity,
  Id,
  Input,
  NumberedPageArgs,
  PageArgs,
  Value,
  WeeklyPeriodType,
  Write,
} from "#kernel/graphql";
import { frontDesk, manageOffer, offerVisibility, readAsMember, writeAsStaff } from "../access";
import type { Service } from "../services/service.entity";
import { ServiceType } from "../services/services.graphql";
import { resourcesGiving } from "../slots/find-slots";
import {
  addTimeOff,
  CreateResourceInput,
  createResource,
  listResources,
  removeTimeOff,
  TimeOffInput,
  UpdateResourceInput,
  updateResource,
} from "./manage-resources";
import { loadResource, type Resource, type TimeOff, TimeOffs } from "./resource.entity";

@Entity("AppointmentResource", {
  description: "A person, room or machine that gives one appointment, or one group, at a time.",
  access: offerVisibility,
  load: loadResource,
})
export class ResourceType {
  @Field(() => ID, { description: "The resource's id." })
  id!: string;

  @Field(() => ID, { description: "The tenant that it belongs to." })
  tenantId!: string;

  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => String, { description: "The IANA zone of its hours: its own, or else the tenant's." })
  timezone!: string;

  @Field(() => [WeeklyPeriodType], { description: "When it works: its own hours, or else the tenant's." })
  hours!: WeeklyPeriodType[];

  @Computed(
    () => Boolean,
    { description: "Whether its hours change with the tenant's." },
    (resource: Resource) => resource.ownHours === null,
  )
  followsTenantHours!: boolean;

  @Field(() => [WeeklyPeriodType], { description: "Weekly pauses within its hours." })
  breaks!: WeeklyPeriodType[];

  @Field(() => [ID], { nullable: true, description: "The services that it gives. Null for all of them." })
  serviceIds!: string[] | null;

  @Field(() => Boolean, { description: "Whether it can be booked." })
  active!: boolean;

  @Field(() => DateTimeScalar, { description: "When it was created." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it was last changed." })
  updatedAt!: Date;
}

@Value("AppointmentTimeOff", "A stretch in which a resource cannot be booked.")
export class TimeOffType {
  @Field(() => ID, { description: "Its id." })
  id!: string;

  @Field(() => DateTimeScalar, { description: "Its start." })
  startsAt!: Date;

  @Field(() => DateTimeScalar, { description: "Its end." })
  endsAt!: Date;

  @Field(() => String, { nullable: true, description: "Why." })
  reason!: string | null;
}

const ResourceConnection = connectionOf("AppointmentResource", ResourceType);
const TimeOffConnection = connectionOf("AppointmentTimeOff", TimeOffType);

@Resolver(() => ServiceType)
export class ServiceResourcesResolver {
  @FieldResolver(() => [ResourceType], { description: "The active resources that give it, by name." })
  resources(@Root() service: Service, @Ctx() ctx: Context): Promise<Resource[]> {
    return resourcesGiving(ctx, service);
  }
}

@Resolver(() => ResourceType)
export class ResourcesResolver {
  @Access(frontDesk)
  @FieldResolver(() => TimeOffConnection, { description: "Its time off that is not over, soonest first." })
  timeOff(
    @Root() resource: Resource,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<TimeOff>> {
    const where = sql`resource_id = ${PARENT_ID} and ends_at > ${ctx.startedAt}`;
    return readChildPage(
      ctx,
      resource.id,
      { source: TimeOffs, where, sort: { startsAt: "timestamptz", id: "uuid" } },
      page,
    );
  }

  @Access(readAsMember)
  @Query(() => ResourceConnection, {
    description: "The caller's tenant's resources, by name. Staff see retired ones too.",
  })
  appointmentResources(
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
  ): Promise<Page<Resource>> {
    return listResources(ctx, page);
  }

  @Access(anyone)
  @Query(() => ResourceType, { nullable: true, description: "One resource, if the caller can see it." })
  async appointmentResource(@Ctx() ctx: Context, @Id("The resource's id.") id: string): Promise<Resource | null> {
    return ifVisible(ctx.actor, offerVisibility, await loadResource(ctx, id));
  }

  @Access(manageOffer)
  @Write()
  @Mutation(() => ResourceType, { description: "Adds a resource." })
  createAppointmentResource(
    @Ctx() tx: Transaction,
    @Input(CreateResourceInput) input: CreateResourceInput,
  ): Promise<Resource> {
    return createResource(tx, input);
  }

  @Access(manageOffer)
  @Write()
  @Mutation(() => ResourceType, {
    description: "Changes or retires a resource. Its appointments stay: see `affectedAppointments`.",
  })
  updateAppointmentResource(
    @Ctx() tx: Transaction,
    @Id("The resource's id.") id: string,
    @Input(UpdateResourceInput) input: UpdateResourceInput,
  ): Promise<Resource> {
    return updateResource(tx, id, input);
  }

  @Access(writeAsStaff)
  @Write()
  @Mutation(() => TimeOffType, {
    description:
      "Closes a resource to new appointments for a while. Those already in that time stay until they are moved: see `affectedAppointments`.",
  })
  addAppointmentTimeOff(
    @Ctx() tx: Transaction,
    @Id("The resource's id.", "resourceId") resourceId: string,
    @Input(TimeOffInput) input: TimeOffInput,
  ): Promise<TimeOff> {
    return addTimeOff(tx, resourceId, input);
  }

  @Access(writeAsStaff)
  @Write()
  @Mutation(() => ID, { description: "Removes time off. Returns the id." })
  removeAppointmentTimeOff(@Ctx() tx: Transaction, @Id("The time off's id.") id: string): Promise<string> {
    return removeTimeOff(tx, id);
  }
}
