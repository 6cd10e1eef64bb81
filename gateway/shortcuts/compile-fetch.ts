// graphql-jit is trusted with the shape of a result and nothing else. It reads an omitted variable inside an input
// object as null, and gets directives and serial mutations wrong, so it never sees any of those.
import {
  type DocumentNode,
  type ExecutionResult,
  type GraphQLInputType,
  type GraphQLSchema,
  getOperationAST,
  getVariableValues,
  Kind,
  parseType,
  print,
  TypeInfo,
  type ValueNode,
  type VariableDefinitionNode,
  valueFromAST,
  visit,
  visitWithTypeInfo,
} from "graphql";
import { compileQuery, isCompiledQuery } from "graphql-jit";
import { nameNode } from "../documents/disguises";
import type { Run, Variables } from "../subgraph-source";

/** Null leaves the fetch to graphql-js. */
export type CompiledFetch = (run: Run, variables: Variables) => Promise<ExecutionResult | null>;

interface Argument {
  readonly variable: VariableDefinitionNode;
  readonly written: ValueNode;
  readonly type: GraphQLInputType;
}

/** Federation's scalar that takes any value as it is. */
const UNTOUCHED = parseType("_Any", { noLocation: true });

/** Replaces every argument with a variable that the compiler will pass on untouched. Null if there is a directive. */
function liftArguments(schema: GraphQLSchema, document: DocumentNode): [DocumentNode, Argument[]] | null {
  const types = new TypeInfo(schema);
  const lifted: Argument[] = [];
  let hasDirective = false;
  const rewritten = visit(
    document,
    visitWithTypeInfo(types, {
      Directive() {
        hasDirective = true;
      },
      Argument: {
        leave(node) {
          const variable = { kind: Kind.VARIABLE, name: nameNode(`a${lifted.length}`) } as const;
          lifted.push({
            variable: { kind: Kind.VARIABLE_DEFINITION, variable, type: UNTOUCHED },
            written: node.value,
            type: types.getInputType() as GraphQLInputType,
          });
          return { ...node, value: variable };
        },
      },
    }),
  );
  const variableDefinitions = lifted.map(({ variable }) => variable);
  const definitions = rewritten.definitions.map((node) =>
    node.kind === Kind.OPERATION_DEFINITION ? { ...node, name: undefined, variableDefinitions } : node,
  );
  return hasDirective ? null : [{ ...rewritten, definitions }, lifted];
}

/** The arguments' values, as graphql-js coerces them. Null if one has none, which graphql-js must then explain. */
function valuesOf(lifted: readonly Argument[], coerced: Record<string, unknown>): Variables | null {
  const values: Variables = {};
  for (const { variable, written, type } of lifted) {
    if (written.kind === Kind.VARIABLE && coerced[written.name.value] === undefined) continue;
    const value = valueFromAST(written, type, coerced);
    if (value === undefined) return null;
    values[variable.variable.name.value] = value;
  }
  return values;
}

/** Coercing a join's list of keys would only copy it, since `_Any` takes each as it is. */
function coercerOf(
  schema: GraphQLSchema,
  declared: readonly VariableDefinitionNode[],
): (variables: Variables) => Record<string, unknown> | undefined {
  const keys = declared.find(({ type }) => print(type) === "[_Any!]!");
  const others = declared.filter((variable) => variable !== keys);
  const name = keys?.variable.name.value ?? "";
  return (variables = {}) => {
    const list = variables[name];
    const isPlain = Array.isArray(list) && list.every((key) => key != null);
    const { coerced } = getVariableValues(schema, isPlain ? others : declared, variables);
    if (coerced && isPlain) coerced[name] = list;
    return coerced;
  };
}

/** Null for a mutation, and for whatever else the compiler is not trusted with or cannot handle. */
export function compileFetch(schema: GraphQLSchema, document: DocumentNode): CompiledFetch | null {
  const definition = getOperationAST(document);
  const [plain, lifted] = (definition?.operation !== "mutation" && liftArguments(schema, document)) || [];
  const compiled = plain && compileQuery(schema, plain);
  if (!compiled || !lifted || !isCompiledQuery(compiled)) return null;
  const coerce = coercerOf(schema, definition?.variableDefinitions ?? []);
  return async ({ ctx, event }, variables = {}) => {
    const coerced = coerce(variables);
    const values = coerced && valuesOf(lifted, coerced);
    return values ? compiled.query(event, ctx, values) : null;
  };
}
