import type { GraphQLField, GraphQLFieldResolver, GraphQLObjectType } from "graphql";
import { everyone, type OperationRule, type RowRule, withParent } from "../access/access";
import type { AuditedMutation } from "../context/caller-ports";
import type { Context } from "../context/context";
import { once } from "../context/idempotency";
import { DEADLOCK, transact } from "../context/transact";
import { meaningOf, Transaction } from "../context/transaction";
import { runAudited } from "../http/audit";
import { optional, parseInput, withPlainText } from "../inputs/inputs";
import { conflict, forbidden } from "../values/errors";
import { type Declarations, idempotencyKey, type WriteOptions } from "./decorators";
import { heedingNotify } from "./notifies";
import { repeatable } from "./repeatable";

type Resolver = GraphQLFieldResolver<never, Context>;
type Field = GraphQLField<never, Context>;

export function declarationsOf(typeOrField: { extensions: object }): Declarations {
  return typeOrField.extensions;
}

function checked(rule: OperationRule, resolve: Resolver): Resolver {
  return (root, args, ctx, info) => {
    const refusal = rule.refusal(ctx.actor);
    if (refusal) throw refusal;
    return resolve(root, args, ctx, info);
  };
}

/** `transact` explains a database error only where the transaction began, which is too late for a joined write. */
function explained(ctx: Context, error: unknown): unknown {
  if (Object(error).code === DEADLOCK)
    return conflict("WRITE_CONFLICT", "Another request was changing the same things; try again");
  return meaningOf(ctx, error);
}

function transactional(operation: string, { tenantOf, isFailure }: WriteOptions, resolve: Resolver): Resolver {
  const keySchema = optional(idempotencyKey);
  return async (root, { idempotencyKey: givenKey, ...input }, ctx, info) => {
    const key = parseInput(keySchema, givenKey, "idempotencyKey");
    const tenantId =
      key !== undefined && tenantOf ? await tenantOf(ctx, withPlainText(input) as never) : ctx.actor.tenantId;
    const write = (tx: Transaction): Promise<unknown> => {
      const work = async (): Promise<unknown> => resolve(root, input, tx, info);
      return key === undefined ? work() : once(tx, { key, operation, tenantId, input, isFailure }, work);
    };
    return transact(ctx, write).catch((error) => {
      throw ctx instanceof Transaction ? explained(ctx, error) : error;
    });
  };
}

function audited(mutation: AuditedMutation, isOneTransaction: boolean, resolve: Resolver): Resolver {
  return (root, args, ctx, info) => {
    if (info.parentType.name !== "Mutation") return resolve(root, args, ctx, info);
    const options = { isOneTransaction, tenantArgument: args.tenantId };
    return runAudited(ctx, mutation, options, async (own) => resolve(root, args, own, info));
  };
}

/** Puts a query, mutation or subscription behind its rule. One without a rule stops the build. */
export function guardOperation(field: Field): void {
  const { access, write } = declarationsOf(field);
  if (access?.guards !== "operation" || !field.resolve) {
    throw new Error(`The operation ${field.name} needs @Access with an operation rule`);
  }
  field.description = `${field.description}\n\nAccess: ${access.label}.`;
  const mutation = { operation: field.name, access: access.label };
  const bare = field.extensions.notifies ? heedingNotify(field.resolve) : field.resolve;
  const own = field.extensions.repeatable ? repeatable(field.name, bare) : bare;
  const resolve = checked(access, write ? transactional(field.name, write, own) : own);
  field.resolve = audited(mutation, write !== undefined, resolve);
  if (field.subscribe) field.subscribe = checked(access, field.subscribe);
}

function ruleOf(type: GraphQLObjectType, field: Field): RowRule<never> {
  const { access: typeRule, load } = declarationsOf(type);
  const rule = declarationsOf(field).access ?? typeRule;
  if (rule?.guards !== "row" || (load && rule === withParent)) {
    throw new Error(`The field ${type.name}.${field.name} needs a row rule, of its own or from its type`);
  }
  return rule;
}

/** Puts each field of a type behind its rule, so a row that a resolver should not have returned shows nothing. */
export function guardFields(type: GraphQLObjectType): void {
  const typeRule = declarationsOf(type).access;
  if (typeRule && typeRule !== withParent) type.description = `${type.description}\n\nVisible to: ${typeRule.label}.`;
  for (const field of Object.values<Field>(type.getFields())) {
    const rule = ruleOf(type, field);
    if (rule !== typeRule && field.description) field.description += `\n\nVisible to: ${rule.label}.`;
    const { compute } = declarationsOf(field);
    if (compute) field.resolve = (row, _args, ctx) => compute(row, ctx);
    if (rule === everyone || rule === withParent) continue;
    const { name, resolve } = field;
    field.resolve = (row, args, ctx, info) => {
      if (!rule.allows(ctx.actor, row)) throw forbidden(`${type.name}.${name} is visible only to ${rule.label}`);
      return resolve ? resolve(row, args, ctx, info) : row[name];
    };
  }
}

/** Whether a caller may read any field of a row of the type. */
export function isVisibleTo(type: GraphQLObjectType): RowRule<object>["allows"] {
  const own = Object.values<Field>(type.getFields()).filter((field) => !declarationsOf(field).isAdded);
  const rules = [...new Set(own.map((field) => ruleOf(type, field)))];
  return (actor, row) => rules.some((rule) => rule.allows(actor, row as never));
}
