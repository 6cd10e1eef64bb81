import { either, ifVisible, type RowRule, rowRule } from "#kernel";
import { foreignEntity, type Reference } from "#kernel/graphql";

export type CustomerClass = new () => Reference;

/**
 * Its fields get the whole `CustomerFacts`, and a customer whom the caller may not read looks like a missing one.
 * Each set of modules needs its own, because TypeGraphQL keeps a class's fields with their types.
 */
export function customerReference(): CustomerClass {
  return foreignEntity("Customer", async (ctx, id) => {
    const { customers } = ctx.ports;
    return ifVisible(ctx.actor, either(customers.readers, customers.theCustomer), await customers.find(ctx, id));
  });
}

/** For the fields of `customerReference`, whose loader has already checked. */
export const withCustomer: RowRule<unknown> = rowRule("whoever may read the customer", () => true);
