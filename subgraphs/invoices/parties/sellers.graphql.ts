import { Ctx, Field, Mutation, Query, Resolver } from "type-graphql";
import { type Context, id, optional, type Transaction } from "#kernel";
import { Access, Argument, Value, Write } from "#kernel/graphql";
import { readInvoices, writeInvoices } from "../access";
import type { StoredSeller } from "./party.entity";
import { findSeller, SellerInput, setSeller } from "./set-seller";

@Value("Seller", "Who sells, as the law knows them.")
export class SellerType {
  @Field(() => String, { description: "Their legal name." })
  name!: string;

  @Field(() => String, { nullable: true, description: "On an invoice: the name that they sold under, if another." })
  tradingName!: string | null;

  @Field(() => String, { nullable: true, description: "Their tax number." })
  taxNumber!: string | null;

  @Field(() => String, { nullable: true, description: "Their postal address." })
  address!: string | null;

  @Field(() => String, { nullable: true, description: "Their e-mail address." })
  email!: string | null;

  @Field(() => String, { nullable: true, description: "Their phone number." })
  phone!: string | null;

  @Field(() => String, { nullable: true, description: "The text at the end of each document." })
  footer!: string | null;
}

const propertyId = optional(id).describe("The id of a property that is a seller of its own. The tenant, if left out.");

@Resolver()
export class SellersResolver {
  @Access(readInvoices)
  @Query(() => SellerType, { nullable: true, description: "The details that were set for new invoices, if any." })
  seller(@Ctx() ctx: Context, @Argument("propertyId", propertyId) branchId?: string): Promise<StoredSeller | null> {
    return findSeller(ctx, branchId);
  }

  @Access(writeInvoices)
  @Write()
  @Mutation(() => SellerType, {
    nullable: true,
    description: "Replaces the seller's details for new invoices. A property with none of its own has the tenant's.",
  })
  setSeller(
    @Ctx() tx: Transaction,
    @Argument("input", optional(SellerInput).describe("All of the details. Null removes them.")) input?: SellerInput,
    @Argument("propertyId", propertyId) branchId?: string,
  ): Promise<StoredSeller | null> {
    return setSeller(tx, branchId, input);
  }
}
