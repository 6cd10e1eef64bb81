import { Args, Ctx, Field, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import {
  actingTenant,
  anyone,
  type Context,
  ifVisible,
  type Money,
  optional,
  type Page,
  type Transaction,
} from "#kernel";
import {
  Access,
  Argument,
  connectionOf,
  DateTimeScalar,
  Entity,
  Id,
  Input,
  MoneyField,
  NumberedPageArgs,
  Write,
} from "#kernel/graphql";
import { addressedTenant, manageOffer, offerVisibility, readAsMember } from "../access";
import {
  CreateServiceInput,
  createService,
  listServices,
  ServiceFilter,
  UpdateServiceInput,
  updateService,
} from "./manage-services";
import { loadService, type Service } from "./service.entity";

@Entity("AppointmentService", {
  description: "Something that is booked by the slot, such as a haircut or a class.",
  access: offerVisibility,
  load: loadService,
})
export class ServiceType {
  @Field(() => ID, { description: "The service's id." })
  id!: string;

  @Field(() => ID, { description: "The tenant that offers it." })
  tenantId!: string;

  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => String, { description: "What it is." })
  description!: string;

  @Field(() => String, { nullable: true, description: "A heading to list it under." })
  category!: string | null;

  @Field(() => String, { nullable: true, description: "Where its picture is." })
  imageUrl!: string | null;

  @Field(() => Int, { description: "How long it takes." })
  durationMinutes!: number;

  @Field(() => Int, { nullable: true, description: "The step between slots, if that is not its duration." })
  intervalMinutes!: number | null;

  @Field(() => Int, { description: "How long the resource is kept free before it." })
  bufferBeforeMinutes!: number;

  @Field(() => Int, { description: "How long the resource is kept free after it." })
  bufferAfterMinutes!: number;

  @Field(() => Int, { nullable: true, description: "How many people can share one slot. Null for a private service." })
  groupCapacity!: number | null;

  @MoneyField("Its price: per person for a group service, else per booking.")
  price!: Money;

  @Field(() => Boolean, { description: "Whether it can be booked." })
  active!: boolean;

  @Field(() => DateTimeScalar, { description: "When it was created." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it was last changed." })
  updatedAt!: Date;
}

const ServiceConnection = connectionOf("AppointmentService", ServiceType);
const filterArgument = optional(ServiceFilter).describe("Which to list.");

@Resolver()
export class ServicesResolver {
  @Access(anyone)
  @Query(() => ServiceConnection, {
    description: "The active services of the tenant that the request is addressed to, by name.",
  })
  async bookableServices(
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
    @Argument("filter", filterArgument) filter?: ServiceFilter,
  ): Promise<Page<Service>> {
    return listServices(ctx, (await addressedTenant(ctx)).id, { ...filter, active: true }, page);
  }

  @Access(readAsMember)
  @Query(() => ServiceConnection, {
    description: "The caller's tenant's services, by name. Staff see retired ones too.",
  })
  appointmentServices(
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
    @Argument("filter", filterArgument) filter?: ServiceFilter,
  ): Promise<Page<Service>> {
    return listServices(ctx, actingTenant(ctx.actor), filter ?? {}, page);
  }

  @Access(anyone)
  @Query(() => ServiceType, { nullable: true, description: "One service, if the caller can see it." })
  async appointmentService(@Ctx() ctx: Context, @Id("The service's id.") id: string): Promise<Service | null> {
    return ifVisible(ctx.actor, offerVisibility, await loadService(ctx, id));
  }

  @Access(manageOffer)
  @Write()
  @Mutation(() => ServiceType, { description: "Adds a service." })
  createAppointmentService(
    @Ctx() tx: Transaction,
    @Input(CreateServiceInput) input: CreateServiceInput,
  ): Promise<Service> {
    return createService(tx, input);
  }

  @Access(manageOffer)
  @Write()
  @Mutation(() => ServiceType, {
    description: "Changes or retires a service. Its appointments keep their times and prices.",
  })
  updateAppointmentService(
    @Ctx() tx: Transaction,
    @Id("The service's id.") id: string,
    @Input(UpdateServiceInput) input: UpdateServiceInput,
  ): Promise<Service> {
    return updateService(tx, id, input);
  }
}
