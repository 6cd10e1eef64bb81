import { Field, ID } from "type-graphql";
import { type Context, type OperationRule, type RowRule, staff, type TenantRow, tenantStaff } from "#kernel";
import { Computed, StockKindsField, Value } from "#kernel/graphql";
import type { ProductSelection } from "./port";
import { loadProduct } from "./selection";

export const readPricing: OperationRule = staff("staff", "pricing.read");
export const writePricing: OperationRule = staff("manager", "pricing.write");
export const pricingStaff: RowRule<TenantRow> = tenantStaff("staff", "pricing.read", "pricing.write");

@Value("SelectedProduct", "Something that a tenant sells, or a group of such things, of any kind.")
class SelectedProductType {
  @Field(() => ID, { description: "Its id in its own domain." })
  id!: string;

  @Computed(
    () => String,
    { nullable: true, description: "Its name. Null once it is deleted, and for an extra." },
    async ({ id }: { id: string }, ctx: Context) => (await loadProduct(ctx, id))?.name,
  )
  name!: string | null;
}

@Value("ProductSelection", "Some of a tenant's products: all of the kinds, and those named.")
export class ProductSelectionType {
  @StockKindsField("Whole kinds.")
  kinds!: string[];

  @Computed(
    () => [SelectedProductType],
    { description: "Single products." },
    ({ productIds }: NonNullable<ProductSelection>) => productIds.map((id) => ({ id })),
  )
  products!: SelectedProductType[];
}

export function AppliesToField(): PropertyDecorator {
  return Field(() => ProductSelectionType, { nullable: true, description: "What it is for. Null for every product." });
}
