import { Args, Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import type { Context, Page, Transaction } from "#kernel";
import { Access, connectionOf, PageArgs, StockArgument, TermsType, Value, Write } from "#kernel/graphql";
import { listOldestFirst, ReplacedId } from "../pricing/listed";
import { AppliesToField, type ProductSelectionType, readPricing, writePricing } from "../pricing/selection-type";
import { SaleTermsInput, saveSaleTerms } from "./manage-sale-terms";
import { SaleTerms, type SaleTermsRow } from "./sale-terms.entity";

@Value(
  "SaleTerms",
  "A seller's own terms for some products. Those for the most specific product apply, then a kind's, then those for everything. A line keeps the terms that it was sold with.",
)
class SaleTermsType {
  @Field(() => ID, { description: "Their id." })
  id!: string;

  @Field(() => String, { description: "Their name, for staff." })
  name!: string;

  @AppliesToField()
  appliesTo!: ProductSelectionType | null;

  @Field(() => TermsType, { description: "What they say." })
  terms!: TermsType;

  @Field(() => Boolean, { description: "False once they are retired." })
  active!: boolean;
}

const SaleTermsConnection = connectionOf("SaleTerms", SaleTermsType);

@Resolver()
export class SaleTermsResolver {
  @Access(readPricing)
  @Query(() => SaleTermsConnection, { description: "The tenant's own terms, oldest first." })
  saleTerms(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<SaleTermsRow>> {
    return listOldestFirst(ctx, SaleTerms, page);
  }

  @Access(writePricing)
  @Write()
  @Mutation(() => SaleTermsType, { description: "Adds, changes or retires a set of terms." })
  saveSaleTerms(
    @Ctx() tx: Transaction,
    @StockArgument("input", SaleTermsInput) input: SaleTermsInput,
    @ReplacedId() id?: string,
  ): Promise<SaleTermsRow> {
    return saveSaleTerms(tx, id, input);
  }
}
