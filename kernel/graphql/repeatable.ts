import { randomUUID } from "node:crypto";
import type { GraphQLFieldResolver } from "graphql";
import { Arg, Extensions } from "type-graphql";
import type { Context } from "../context/context";
import { onceOutside } from "../context/idempotency";
import { optional, parseInput } from "../inputs/inputs";
import { idempotencyKey } from "./decorators";

type Resolver = GraphQLFieldResolver<never, Context>;
type Outcome = { readonly result: unknown } | { readonly error: unknown };

const AFTER_OTHER_PARAMETERS = 99;

/**
 * Gives an `idempotencyKey` argument to a mutation that cannot be one transaction, and is safe to run again after a
 * crash. Its result is stored once it has ended.
 */
export function Repeatable(): MethodDecorator {
  return (target, method, descriptor) => {
    const options = { description: idempotencyKey.description, nullable: true };
    Arg("idempotencyKey", () => String, options)(target, method, AFTER_OTHER_PARAMETERS);
    Extensions({ repeatable: true })(target, method, descriptor);
  };
}

export function repeatable(operation: string, resolve: Resolver): Resolver {
  const keySchema = optional(idempotencyKey);
  return async (root, { idempotencyKey: givenKey, ...input }, ctx, info) => {
    const key = parseInput(keySchema, givenKey, "idempotencyKey");
    if (key === undefined) return resolve(root, input, ctx, info);
    const isFailure = (outcome: Outcome): boolean => "error" in outcome;
    const outcome = await onceOutside<Outcome, Outcome>(
      ctx,
      { key, operation, tenantId: ctx.actor.tenantId, input, isFailure },
      {
        begin: async () => randomUUID(),
        async call() {
          try {
            return { result: await resolve(root, input, ctx, info) };
          } catch (error) {
            return { error };
          }
        },
        finish: async (_tx, _attemptId, answer) => answer,
      },
    );
    if ("error" in outcome) throw outcome.error;
    return outcome.result;
  };
}
