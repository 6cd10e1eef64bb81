// The whole graph as one schema on graphql-js, with no planner, no compiler and none of the gateway's code. It shares
// only the resolvers with the product, so it says what any GraphQL server would answer.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  buildSchema,
  defaultFieldResolver,
  getNullableType,
  graphql,
  isEnumType,
  isLeafType,
  isListType,
  isObjectType,
} from "graphql";
import { Context } from "#kernel";
import { SCALARS } from "#kernel/graphql";
import { buildSubgraph, declarationsOf } from "#kernel/internal";
import { isVisibleTo } from "../../kernel/graphql/guard";
import { SUBGRAPHS } from "./modules";

const subgraphs = SUBGRAPHS.map((subgraph) => buildSubgraph(subgraph).declared);
const fieldIn = (subgraph, type, name) => subgraph?.getType(type.name)?.getFields()[name];

/** Each object remembers the subgraph that gave it. */
async function from(subgraph, wrapped, given) {
  const [type, value] = [getNullableType(wrapped), await given];
  if (value == null || isLeafType(type)) return value;
  if (isListType(type)) return Array.from(value, (item) => from(subgraph, type.ofType, item));
  return { subgraph, row: value, __typename: value.__typename };
}

async function resolveField(parent, args, ctx, info) {
  const { parentType, fieldName } = info;
  const read = (subgraph, row, name) =>
    (fieldIn(subgraph, parentType, name).resolve ?? defaultFieldResolver)(row, args, ctx, { ...info, fieldName: name });
  let { subgraph, row } = parent ?? {};
  if (!fieldIn(subgraph, parentType, fieldName)) {
    const owner = subgraphs.find((other) => fieldIn(other, parentType, fieldName));
    if (parent) {
      const entity = owner.getType(parentType.name);
      row = await declarationsOf(entity).load(ctx, await read(subgraph, row, "id"));
      if (!row || !isVisibleTo(entity)(ctx.actor, row)) return null;
    }
    subgraph = owner;
  }
  return from(subgraph, info.returnType, read(subgraph, row, fieldName));
}

export const oracleSchema = buildSchema(readFileSync(join(__dirname, "../../schema/api.graphql"), "utf8"));
for (const { name, serialize, parseValue, parseLiteral } of SCALARS)
  Object.assign(oracleSchema.getType(name), { serialize, parseValue, parseLiteral });
for (const type of Object.values(oracleSchema.getTypeMap()).filter(({ name }) => !name.startsWith("__"))) {
  const declared = subgraphs.map((subgraph) => subgraph.getType(type.name)).find(Boolean);
  if (isEnumType(type)) for (const value of type.getValues()) value.value = declared.getValue(value.name).value;
  if (isObjectType(type)) for (const field of Object.values(type.getFields())) field.resolve = resolveField;
}

/** The reply as JSON would carry it. */
export async function askOracle(app, { query, variables }, token = null) {
  const anonymous = Context.background(app.foyer.services);
  const actor = await anonymous.ports.authenticator.authenticate(anonymous, { token, tenantId: null });
  const asked = { schema: oracleSchema, source: query, variableValues: JSON.parse(JSON.stringify(variables)) };
  const { data, errors } = await graphql({ ...asked, contextValue: anonymous.as(actor) });
  const shown = errors?.map(({ path, message, originalError }) => ({
    path,
    message,
    extensions: { code: originalError?.code },
  }));
  return JSON.parse(JSON.stringify({ data, errors: shown }));
}
