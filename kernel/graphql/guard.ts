import type { GraphQLField, GraphQLFieldResolver, GraphQLObjectType } from "graphql";
import { everyone, type OperationRule, type RowRule, withParent } from "../access";
import type { Context } from "../context";
import { transact } from "../database/transaction";
import { forbidden } from "../errors";
import { once } from "../idempotency";
import { optional, parseInput } from "../inputs";
import { type Declarations, idempotencyKey, type WriteOptions } from "./decorators";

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

function transactional(operation: string, { tenantOf }: WriteOptions, resolve: Resolver): Resolver {
  const keySchema = optional(idempotencyKey);
  return (root, { idempotencyKey: givenKey, ...input }, ctx, info) => {
    const key = parseInput(keySchema, givenKey, "idempotencyKey");
    return transact(ctx, async (tx) => {
      const work = async (): Promise<unknown> => resolve(root, input, tx, info);
      if (key === undefined) return work();
      const tenantId = tenantOf ? await tenantOf(tx, input as never) : tx.actor.tenantId;
      return once(tx, { key, operation, tenantId, input }, work);
    });
  };
}

/** Puts a query, mutation or subscription behind its rule. One without a rule stops the build. */
export function guardOperation(field: Field): void {
  const { access, write } = declarationsOf(field);
  if (access?.guards !== "operation" || !field.resolve) {
    throw new Error(`The operation ${field.name} needs @Access with an operation rule`);
  }
  field.description = `${field.description}\n\nAccess: ${access.label}.`;
  field.resolve = checked(access, write ? transactional(field.name, write, field.resolve) : field.resolve);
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

/** Resolves `_entities` references. An entity with no field that the caller may read looks like a missing one. */
export function referenceResolver(
  type: GraphQLObjectType,
): ((reference: { id: string }, ctx: Context) => Promise<object | null>) | undefined {
  const { load } = declarationsOf(type);
  if (!load) return undefined;
  const rules = [...new Set(Object.values<Field>(type.getFields()).map((field) => ruleOf(type, field)))];
  return async ({ id }, ctx) => {
    const row = await load(ctx, id);
    return row && rules.some((rule) => rule.allows(ctx.actor, row as never)) ? row : null;
  };
}
