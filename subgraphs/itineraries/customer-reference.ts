import { either, ifVisible, type RowRule, rowRule } from "#kernel";
import { foreignEntity, type Reference } from "#kernel/graphql";

/** Its fields get the whole `CustomerFacts`. A customer whom the caller may not read looks like a missing one. */
export const CustomerReference: new () => Reference = foreignEntity("Customer", async (ctx, id) => {
  const { customers } = ctx.ports;
  return ifVisible(ctx.actor, either(customers.readers, customers.theCustomer), await customers.find(ctx, id));
});

/** For the fields of `CustomerReference`, whose loader has already checked. */
export const withCustomer: RowRule<unknown> = rowRule("whoever may read the customer", () => true);
