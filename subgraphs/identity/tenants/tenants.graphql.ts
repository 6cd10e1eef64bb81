import { Args, Ctx, Field, Float, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import {
  type Actor,
  anyone,
  type Context,
  everyone,
  flag,
  isAtLeast,
  optional,
  type Page,
  platformAdmin,
  type Role,
  rowRule,
  signedIn,
  staff,
  type Transaction,
  tenantStaff,
} from "#kernel";
import {
  Access,
  Argument,
  Computed,
  CustomValueType,
  connectionOf,
  DateTimeScalar,
  Entity,
  Input,
  NumberedPageArgs,
  PageArgs,
  WeeklyPeriodType,
  Write,
} from "#kernel/graphql";
import type { TenantStatus } from "../port";
import { addressedTenant, listOwnTenants, listTenants, loadTenant } from "./find-tenants";
import { CreateTenantInput, createTenant, UpdateTenantInput, updateTenant } from "./manage-tenants";
import { type FoundedTenant, type Tenant, TenantStatusEnum } from "./tenant.entity";

const admins = tenantStaff("admin", "*");
const itsAdmins = rowRule<Tenant>(admins.label, (actor, { id }) => admins.allows(actor, { tenantId: id }));

function holds(actor: Actor, { id, founderId }: FoundedTenant, role: Role): boolean {
  return actor.platformAdmin || isAtLeast(actor.memberships.get(id), role) || founderId === actor.userId;
}

const itsMembers = rowRule<FoundedTenant>("its members", (actor, tenant) => holds(actor, tenant, "customer"));

@Entity("Tenant", { description: "A business that sells through Foyer.", access: itsMembers, load: loadTenant })
export class TenantType {
  @Access(everyone)
  @Field(() => ID, { description: "Its id, as sent in `X-Tenant-Id`." })
  id!: string;

  @Access(everyone)
  @Field(() => String, { description: "The business's name." })
  name!: string;

  @Access(everyone)
  @Field(() => String, { description: "Its subdomain, unique in the installation." })
  slug!: string;

  @Access(everyone)
  @Field(() => String, { description: "Its IANA time zone." })
  timezone!: string;

  @Access(everyone)
  @Field(() => String, { description: "The language tag of its e-mails to people who have given none, such as pt-BR." })
  locale!: string;

  @Access(everyone)
  @Field(() => Boolean, { description: "Whether it is for testing, so that what it sells is not real." })
  sandbox!: boolean;

  @Access(everyone)
  @Field(() => Int, {
    description: "Until how many hours before its start a buyer can cancel a tour or an appointment for a full refund.",
  })
  freeCancellationHours!: number;

  @Access(everyone)
  @Field(() => TenantStatusEnum.type, { description: "Whether it takes appointments." })
  status!: TenantStatus;

  @Access(everyone)
  @Field(() => String, { nullable: true, description: "What it does." })
  description!: string | null;

  @Access(everyone)
  @Field(() => String, { nullable: true, description: "Its line of business." })
  category!: string | null;

  @Access(everyone)
  @Field(() => String, { nullable: true, description: "Where its logo is." })
  logoUrl!: string | null;

  @Access(everyone)
  @Field(() => String, { description: "Its brand colour, such as #2563eb." })
  primaryColor!: string;

  @Access(everyone)
  @Field(() => String, { description: "The currency of new services that name none." })
  currency!: string;

  @Access(everyone)
  @Field(() => [WeeklyPeriodType], { description: "The hours of resources that have none of their own." })
  openingHours!: WeeklyPeriodType[];

  @Field(() => [ID], {
    nullable: true,
    description:
      "In the result of `updateTenant`, the bookings that new opening hours or a new zone rule out. None is cancelled. Null elsewhere.",
  })
  affectedBookingIds!: string[] | null;

  @Access(everyone)
  @Computed(
    () => Float,
    { description: "The share of the price that a missed appointment costs, from 0 to 100." },
    (tenant: Tenant) => tenant.noShowFeeBasisPoints / 100,
  )
  noShowFeePercent!: number;

  @Field(() => String, { nullable: true, description: "Its contact address, to which replies to its e-mails go." })
  email!: string | null;

  @Field(() => String, { nullable: true, description: "Its phone number." })
  phone!: string | null;

  @Field(() => Boolean, {
    description: "Whether those for whom staff or a token have booked get the `booking_` e-mails.",
  })
  emailsStaffBookings!: boolean;

  @Access(itsAdmins)
  @Field(() => String, { nullable: true, description: "An address that is told of each paid order." })
  salesEmail!: string | null;

  @Field(() => Boolean, {
    description:
      "Whether e-mails that its staff cause are spared the cap on those that cost nothing. False at first if it registered itself.",
  })
  trustedSender!: boolean;

  @Computed(
    () => [CustomValueType],
    { description: "Values that it keeps for its own apps. Empty for members below staff." },
    (tenant: FoundedTenant, { actor }) => (holds(actor, tenant, "staff") ? tenant.customSettings : []),
  )
  customSettings!: CustomValueType[];

  @Field(() => DateTimeScalar, { description: "When it was last changed." })
  updatedAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it was created." })
  createdAt!: Date;
}

const TenantConnection = connectionOf("Tenant", TenantType);

@Resolver()
export class TenantsResolver {
  @Access(anyone)
  @Query(() => TenantType, {
    nullable: true,
    description:
      "The tenant that public reads are for: the one in `X-Tenant-Id`, else an access token's, else the one on the host's subdomain, else the one that the person has accepted, else the first.",
  })
  tenant(@Ctx() ctx: Context): Promise<Tenant | null> {
    return addressedTenant(ctx);
  }

  @Access(signedIn())
  @Query(() => TenantConnection, { description: "The tenants that the token can act for, oldest first." })
  myTenants(
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
    @Argument("includeInactive", optional(flag).describe("Whether to list inactive and suspended ones too."))
    includeInactive?: boolean,
  ): Promise<Page<Tenant>> {
    return listOwnTenants(ctx, includeInactive, page);
  }

  @Access(platformAdmin)
  @Query(() => TenantConnection, { description: "Every tenant of the installation, by slug." })
  tenants(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Tenant>> {
    return listTenants(ctx, page);
  }

  @Access(platformAdmin)
  @Write()
  @Mutation(() => TenantType, { description: "Creates a tenant with its first owner." })
  createTenant(@Ctx() tx: Transaction, @Input(CreateTenantInput) input: CreateTenantInput): Promise<Tenant> {
    return createTenant(tx, input);
  }

  @Access(staff("admin"))
  @Write()
  @Mutation(() => TenantType, { description: "Changes the caller's tenant." })
  updateTenant(@Ctx() tx: Transaction, @Input(UpdateTenantInput) input: UpdateTenantInput): Promise<Tenant> {
    return updateTenant(tx, input);
  }
}
