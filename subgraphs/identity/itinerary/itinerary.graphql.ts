import { Args, Ctx, FieldResolver, Query, Resolver, Root } from "type-graphql";
import { type Context, optional, type Page, signedIn } from "#kernel";
import { Access, Argument, PageArgs } from "#kernel/graphql";
import type { Customer } from "../customers/customer.entity";
import { CustomerConnection, CustomerType } from "../customers/customers.graphql";
import { loadTenant } from "../tenants/find-tenants";
import type { Tenant } from "../tenants/tenant.entity";
import { TenantType } from "../tenants/tenants.graphql";
import { ItineraryFilter, type ItineraryItem, listOwnCustomers, readItinerary } from "./find-itinerary";
import { ItineraryConnection, withTypeName } from "./item-types";

@Resolver(() => CustomerType)
export class ItineraryResolver {
  @Access(signedIn())
  @Query(() => CustomerConnection, {
    description:
      "The caller's own customer records, one for each tenant that knows their proved e-mail address. An unproved address finds none.",
  })
  myCustomers(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Customer>> {
    return listOwnCustomers(ctx, page);
  }

  @FieldResolver(() => TenantType, { description: "The tenant whose customer they are." })
  tenant(@Root() customer: Customer, @Ctx() ctx: Context): Promise<Tenant | null> {
    return loadTenant(ctx, customer.tenantId);
  }

  @FieldResolver(() => ItineraryConnection, {
    description:
      "All that they have booked, earliest first, cancellations included. Staff see the kinds that their role and scopes let them read.",
  })
  async itinerary(
    @Root() customer: Customer,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("filter", optional(ItineraryFilter).describe("Which bookings to list.")) filter?: ItineraryFilter,
  ): Promise<Page<ItineraryItem>> {
    const found = await readItinerary(ctx, customer, filter ?? {}, page);
    return { ...found, nodes: found.nodes.map(withTypeName) };
  }
}
