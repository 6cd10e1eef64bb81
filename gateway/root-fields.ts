import { type DocumentNode, getOperationAST, Kind } from "graphql";
import type { OperationRule } from "#kernel";
import { type BuiltSubgraph, declarationsOf } from "#kernel/internal";

/** The access rule of the one root field that a document's operation selects. */
export function operationRuleOf(subgraphs: readonly BuiltSubgraph[], document: DocumentNode): OperationRule {
  const definition = getOperationAST(document);
  const [selection, ...others] = definition?.selectionSet.selections ?? [];
  if (definition && selection?.kind === Kind.FIELD && others.length === 0) {
    for (const { declared } of subgraphs) {
      const field = declared.getRootType(definition.operation)?.getFields()[selection.name.value];
      const rule = field && declarationsOf(field).access;
      if (rule?.guards === "operation") return rule;
    }
  }
  throw new Error(`The operation ${definition?.name?.value} must select exactly one root field`);
}
