import { Args, Ctx, Field, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import { anyone, type Context, everyone, type Page, platformAdmin, rowRule, staff, type Transaction } from "#kernel";
import { Access, connectionOf, DateTimeScalar, Entity, Input, PageArgs, Write } from "#kernel/graphql";
import { addressedTenant, listTenants, loadTenant } from "./find-tenants";
import { CreateTenantInput, createTenant, UpdateTenantInput, updateTenant } from "./manage-tenants";
import type { Tenant } from "./tenant.entity";

const itsMembers = rowRule<Tenant>("its members", (actor, { id }) => actor.platformAdmin || actor.memberships.has(id));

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
  @Field(() => Boolean, { description: "Whether it is for testing, so that what it sells is not real." })
  sandbox!: boolean;

  @Access(everyone)
  @Field(() => Int, {
    description: "Until how many hours before its start a buyer can cancel a tour or an appointment for a full refund.",
  })
  freeCancellationHours!: number;

  @Field(() => DateTimeScalar, { description: "When it was created." })
  createdAt!: Date;
}

const TenantConnection = connectionOf("Tenant", TenantType);

@Resolver()
export class TenantsResolver {
  @Access(anyone)
  @Query(() => TenantType, {
    nullable: true,
    description: "The tenant in `X-Tenant-Id` or the token, else the one on the host's subdomain, else the first.",
  })
  tenant(@Ctx() ctx: Context): Promise<Tenant | null> {
    return addressedTenant(ctx);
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
