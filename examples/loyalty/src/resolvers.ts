import { GraphQLError } from "graphql";
import { balanceOf, credit } from "./balances.js";
import { type Caller, tenantWhere } from "./caller.js";

export interface Context {
  readonly caller: Caller | null;
}

// Foyer sends each entity with the fields that `@requires` names.

interface Order {
  readonly paidAt: string | null;
  readonly total: { readonly amount: number };
  readonly refunded: { readonly amount: number };
}

interface Customer {
  readonly id: string;
  readonly email: string | null;
  readonly tenant: { readonly id: string };
}

interface CreditArguments {
  readonly customerId: string;
  readonly points: number;
  readonly idempotencyKey: string;
}

function refusal(code: string, message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code } });
}

function callerIn({ caller }: Context): Caller {
  if (!caller) throw refusal("UNAUTHENTICATED", "Call this subgraph through Foyer");
  return caller;
}

export const resolvers = {
  Order: {
    // It needs no rule: it follows from fields that Foyer sends only if the caller may read them.
    loyaltyPoints: ({ paidAt, total, refunded }: Order): number =>
      paidAt ? Math.floor((total.amount - refunded.amount) / 100) : 0,
  },

  Customer: {
    // A balance is this subgraph's own data, so who may read it is this subgraph's to decide.
    loyaltyPoints({ id, email, tenant }: Customer, _args: unknown, context: Context): number {
      const caller = callerIn(context);
      const isStaff = tenantWhere(caller, "staff", ["guests.read", "guests.write"]) === tenant.id;
      const isThemselves = caller.email !== undefined && caller.email === email;
      if (!isStaff && !isThemselves) throw refusal("FORBIDDEN", "Points are for the customer and their tenant's staff");
      return balanceOf(tenant.id, id);
    },
  },

  Mutation: {
    creditLoyaltyPoints(_root: unknown, { idempotencyKey, ...given }: CreditArguments, context: Context): number {
      // The tenant comes from the token and never from an argument, so no credit can reach another tenant's books.
      const tenantId = tenantWhere(callerIn(context), "manager", ["guests.write"]);
      if (!tenantId) throw refusal("FORBIDDEN", "This needs the role manager or above, with scope guests.write");
      if (given.points < 1 || given.points > 100_000) throw refusal("BAD_USER_INPUT", "points must be 1 to 100,000");
      return credit(tenantId, idempotencyKey, given);
    },
  },
};
