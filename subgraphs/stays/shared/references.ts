import { foreignEntity, type Reference } from "#kernel/graphql";

export const CustomerReference: new () => Reference = foreignEntity("Customer");
export const OrderReference: new () => Reference = foreignEntity("Order");
