import { Args, Ctx, Field, Float, Int, Mutation, Query, Resolver } from "type-graphql";
import {
  actingTenant,
  andContains,
  anyone,
  type Context,
  either,
  type Page,
  type RowRule,
  rowRule,
  sql,
  type TenantRow,
  type Transaction,
} from "#kernel";
import { Access, Argument, Computed, connectionOf, DateScalar, Entity, Input, PageArgs, Write } from "#kernel/graphql";
import { houseStaff, readSetup, writeSetup } from "../access";
import { today } from "../shared/dates";
import { Key, Keys } from "../shared/fields";
import { defineSort, listRows, type Order, searchOf } from "../shared/lists";
import { findOwned, keyIs, selectRows } from "../shared/rows";
import { houseRate } from "./house-rates";
import { CreatePropertyInput, createProperty, UpdatePropertyInput, updateProperty } from "./manage-properties";
import { loadProperty, Properties, type Property } from "./property.entity";

export const onSaleOrStaff: RowRule<TenantRow & { active: boolean }> = either(
  rowRule<{ active: boolean }>("everyone while it is active", (_actor, row) => row.active),
  houseStaff,
);

@Entity("HotelProperty", {
  description: "One hotel, with its own rooms, rates and books.",
  access: onSaleOrStaff,
  load: loadProperty,
})
@Keys()
export class PropertyType {
  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => String, { nullable: true, description: "Its postal address." })
  address!: string | null;

  @Field(() => String, { nullable: true, description: "Its phone number." })
  phone!: string | null;

  @Field(() => String, { nullable: true, description: "Its public e-mail address." })
  email!: string | null;

  @Field(() => String, { description: "The IANA zone of its dates." })
  timezone!: string;

  @Field(() => String, { description: "The ISO 4217 code of its prices and books." })
  currency!: string;

  @Computed(
    () => Float,
    { description: "The service charge on rooms, add-ons and POS orders. It is one of `taxRules`." },
    async (property: Property, ctx) => (await houseRate(ctx, property, "service")).percent,
  )
  servicePercent!: number;

  @Computed(
    () => Float,
    { description: "The PB1 tax, on the price with its service charge. It is one of `taxRules`." },
    async (property: Property, ctx) => (await houseRate(ctx, property, "pb1")).percent,
  )
  taxPercent!: number;

  @Field(() => Int, { description: "The local hour from which the day before is audited." })
  nightAuditHour!: number;

  @Field(() => Boolean, { description: "Whether it is on sale." })
  active!: boolean;

  @Computed(
    () => DateScalar,
    { description: "Today's date there." },
    (property: Property, ctx) => today(ctx, property),
  )
  today!: string;
}

const PropertyConnection = connectionOf("HotelProperty", PropertyType);
const PropertySort = defineSort("HotelProperty", { name: "text" });

@Resolver()
export class PropertiesResolver {
  @Access(anyone)
  @Query(() => PropertyConnection, {
    description: "The hotels on sale of the tenant that the request is addressed to.",
  })
  async hotels(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Property>> {
    const tenant = await ctx.ports.tenants.addressed(ctx);
    return listRows(ctx, Properties, sql`tenant_id = ${tenant?.id} and active`, page);
  }

  @Access(anyone)
  @Query(() => PropertyType, { nullable: true, description: "A hotel that is on sale." })
  async hotel(@Ctx() ctx: Context, @Key("the hotel") id: string): Promise<Property | null> {
    return (await selectRows(ctx, Properties, sql`${keyIs(Properties, id)} and active`))[0] ?? null;
  }

  @Access(readSetup)
  @Query(() => PropertyConnection, { description: "The tenant's own hotels, on sale or not, oldest first." })
  hotelProperties(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("search", searchOf("the name")) search?: string,
    @Argument("sort", PropertySort) sort?: Order,
  ): Promise<Page<Property>> {
    return listRows(
      ctx,
      Properties,
      sql`tenant_id = ${actingTenant(ctx.actor)} ${andContains(sql`name`, search)}`,
      page,
      sort,
    );
  }

  @Access(readSetup)
  @Query(() => PropertyType, { description: "One of the tenant's own hotels." })
  hotelProperty(@Ctx() ctx: Context, @Key("the property") id: string): Promise<Property> {
    return findOwned(ctx, Properties, id, "Property");
  }

  @Access(writeSetup)
  @Write()
  @Mutation(() => PropertyType, { description: "Adds a hotel, with the standard chart of accounts." })
  createHotelProperty(
    @Ctx() tx: Transaction,
    @Input(CreatePropertyInput) input: CreatePropertyInput,
  ): Promise<Property> {
    return createProperty(tx, input);
  }

  @Access(writeSetup)
  @Write()
  @Mutation(() => PropertyType, {
    description: "Changes a hotel, or takes it off sale. Booked prices stay as they are.",
  })
  updateHotelProperty(
    @Ctx() tx: Transaction,
    @Key("the property") id: string,
    @Input(UpdatePropertyInput) input: UpdatePropertyInput,
  ): Promise<Property> {
    return updateProperty(tx, id, input);
  }
}
