import type { GraphQLFieldResolver } from "graphql";
import { Arg, Extensions } from "type-graphql";
import { isAtLeast } from "../access/actor";
import type { Context } from "../context/context";

type Resolver = GraphQLFieldResolver<never, Context>;

const AFTER_THE_KEY = 100;

/** Gives a `notify` argument to a mutation that writes to a buyer, with which staff can hold that e-mail back. */
export function Notifies(): MethodDecorator {
  return (target, method, descriptor) => {
    const description = "False sends the buyer no e-mail about this. Only staff are heeded.";
    Arg("notify", () => Boolean, { description, nullable: true })(target, method, AFTER_THE_KEY);
    Extensions({ notifies: true })(target, method, descriptor);
  };
}

export function heedingNotify(resolve: Resolver): Resolver {
  return (root, args, ctx, info) => {
    const { role, tenantId } = ctx.actor;
    const isQuiet = args.notify === false && tenantId !== null && isAtLeast(role, "operator");
    return resolve(root, args, isQuiet ? ctx.withoutEmail(tenantId) : ctx, info);
  };
}
