import {
  type DocumentNode,
  type FieldNode,
  type GraphQLSchema,
  isNonNullType,
  Kind,
  type OperationDefinitionNode,
  print,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from "graphql";
import { groupBy } from "#kernel";
import type { Measurable } from "../limits";
import type { Shortcut } from "../shortcuts";
import { disguisedVariable, isDisguised, nameNode } from "./disguises";
import { type KeySource, keyMutations } from "./mutation-keys";
import { plainSelections, selectionSetOf } from "./plain-selections";
import type { ValidDocument } from "./read-document";
import type { Variables, VariableUse } from "./variables";

/** A valid operation in its plain form, with what has been learnt about running it. */
export interface Operation extends Measurable {
  readonly hash: string;
  readonly document: DocumentNode;
  /** As it is sent to a subgraph. */
  readonly text: string;
  readonly nodeCount: number;
  readonly hasDisguisedAliases: boolean;
  /** Whether it only asks about the schema. */
  readonly introspects: boolean;
  readonly uses: readonly VariableUse[];
  readonly keys: readonly KeySource[];
  /** For several mutations, or introspection beside other fields: each as an operation of its own, run in turn. */
  readonly steps?: readonly Operation[];
  /** Set once its plan is known: a way past the gateway's executor, or null if it needs that. */
  shortcut?: Shortcut | null;
  /** Also set then: whether the plan calls an outside subgraph. */
  leavesFoyer?: boolean;
}

function isIntrospection({ name }: FieldNode): boolean {
  return name.value === "__schema" || name.value === "__type";
}

/** Fields that share a name in the result are one call, with all that each selects. */
function merged(fields: readonly FieldNode[]): FieldNode[] {
  return [...groupBy(fields, ({ alias, name }) => (alias ?? name).value).values()].map((same) => {
    const selections = same.flatMap(({ selectionSet }) => selectionSet?.selections ?? []);
    return { ...(same[0] as FieldNode), selectionSet: selections.length > 0 ? selectionSetOf(selections) : undefined };
  });
}

/** An operation of these root fields, which declares only the variables that they use. */
function operationOf(
  schema: GraphQLSchema,
  hash: string,
  written: OperationDefinitionNode,
  fields: readonly FieldNode[],
  keys: readonly KeySource[],
): Operation {
  const types = new TypeInfo(schema);
  const nullability = new Map<string, boolean>();
  const usedKeys: KeySource[] = [];
  let [nodeCount, hasDisguisedAliases] = [0, false];
  const body = visit(
    { kind: written.kind, operation: written.operation, name: written.name, selectionSet: selectionSetOf(fields) },
    visitWithTypeInfo(types, {
      leave(node) {
        nodeCount++;
        if (node.kind === Kind.FIELD) hasDisguisedAliases ||= isDisguised(node.alias?.value ?? "");
        if (node.kind !== Kind.VARIABLE) return undefined;
        const key = keys.find(({ variable }) => variable.variable === node);
        if (key) return void usedKeys.push(key);
        const name = node.name.value;
        nullability.set(name, nullability.get(name) !== false && !isNonNullType(types.getInputType()));
        return { ...node, name: nameNode(disguisedVariable(name)) };
      },
    }),
  );
  const declared = (written.variableDefinitions ?? [])
    .filter(({ variable }) => nullability.has(variable.name.value))
    .map((own) => ({
      ...own,
      variable: { ...own.variable, name: nameNode(disguisedVariable(own.variable.name.value)) },
    }));
  const definition = { ...body, variableDefinitions: [...declared, ...usedKeys.map(({ variable }) => variable)] };
  const document: DocumentNode = { kind: Kind.DOCUMENT, definitions: [definition] };
  return {
    hash,
    document,
    definition,
    text: print(document),
    nodeCount,
    hasDisguisedAliases,
    introspects: fields.length > 0 && fields.every(isIntrospection),
    uses: [...nullability].map(([name, mayBeNull]) => ({ name, mayBeNull })),
    keys: usedKeys,
  };
}

/** The operation as it runs for every request whose directives come out as they do for these variables. */
export function plainOperation(
  schema: GraphQLSchema,
  hash: string,
  { syntax }: ValidDocument,
  written: OperationDefinitionNode,
  variables: Variables,
): Operation {
  const selected = plainSelections(schema, syntax, written, variables);
  const isMutation = written.operation === "mutation";
  if (!isMutation && !selected.some(isIntrospection)) return operationOf(schema, hash, written, selected, []);
  const { fields, keys } = isMutation ? keyMutations(schema, merged(selected)) : { fields: merged(selected), keys: [] };
  const whole = operationOf(schema, hash, written, fields, keys);
  if (fields.length < 2) return whole;
  return {
    ...whole,
    steps: fields.map((field, index) => operationOf(schema, `${hash} ${index}`, written, [field], keys)),
  };
}
