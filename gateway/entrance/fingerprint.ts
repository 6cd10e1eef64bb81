import { type ASTNode, type DocumentNode, Kind, visit } from "graphql";
import { sha256 } from "#kernel";

const UNORDERED = ["definitions", "variableDefinitions", "arguments", "fields", "directives"];

function startsMutations(node: ASTNode): boolean {
  if (node.kind === Kind.OPERATION_DEFINITION) return node.operation === "mutation";
  return node.kind === Kind.FRAGMENT_DEFINITION && node.typeCondition.name.value === "Mutation";
}

/**
 * The same for documents that differ only in layout and order, as a tool's manifest and its client's text do.
 * Mutations run in the order written, so theirs counts.
 */
export function fingerprintOf(document: DocumentNode): string {
  let [isMutation, depth] = [false, 0];
  return visit<string>(document, {
    enter(node: ASTNode) {
      if (node.kind === Kind.OPERATION_DEFINITION || node.kind === Kind.FRAGMENT_DEFINITION)
        isMutation = startsMutations(node);
      if (node.kind === Kind.FIELD) depth++;
    },
    // By now each of the node's children has been replaced by its own fingerprint.
    leave(node: ASTNode) {
      if (node.kind === Kind.FIELD) depth--;
      const isUnordered = (key: string): boolean =>
        key === "selections" ? depth > 0 || !isMutation : UNORDERED.includes(key);
      const parts = Object.entries(node)
        .filter(([key, part]) => key !== "loc" && key !== "block" && part !== undefined && part.length !== 0)
        .map(([key, part]) => [key, Array.isArray(part) && isUnordered(key) ? part.toSorted() : part]);
      return sha256(JSON.stringify(parts));
    },
  } as never);
}
