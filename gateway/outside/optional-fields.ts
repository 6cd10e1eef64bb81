import {
  type DocumentNode,
  type FieldDefinitionNode,
  type GraphQLSchema,
  isObjectType,
  Kind,
  type ObjectTypeDefinitionNode,
  type ObjectTypeExtensionNode,
  visit,
} from "graphql";

type ObjectNode = ObjectTypeDefinitionNode | ObjectTypeExtensionNode;

/** Federation's own fields have fixed types. */
const FEDERATION_FIELDS = ["_entities", "_service"];

/** A subgraph may give its roots any names. Composition goes by the usual ones. */
function usualNames(typeDefs: DocumentNode): Map<string, string> {
  const names = new Map<string, string>();
  visit(typeDefs, {
    OperationTypeDefinition({ operation, type }) {
      names.set(
        type.name.value,
        operation.replace(/^./, (first) => first.toUpperCase()),
      );
    },
  });
  return names;
}

/**
 * Makes nullable each field that an outside subgraph adds to `Query` or to one of Foyer's types. Otherwise its failure
 * would turn the whole order, page or reply to null. A mutation keeps its type, which says whether the next one runs.
 */
export function withOptionalFields(typeDefs: DocumentNode, own: readonly GraphQLSchema[]): DocumentNode {
  const roots = usualNames(typeDefs);
  const relaxed = new Set<string>();
  const note = ({ name, fields = [], interfaces = [] }: ObjectNode): void => {
    const usual = roots.get(name.value) ?? name.value;
    const foyers = own.map((schema) => schema.getType(usual)).filter(isObjectType);
    if (foyers.length === 0 || usual === "Mutation") return;
    for (const { value: field } of fields.map((node) => node.name)) {
      if (FEDERATION_FIELDS.includes(field) || foyers.some((type) => type.getFields()[field])) continue;
      // An interface may promise no more than the types that implement it.
      for (const holder of [name, ...interfaces.map((node) => node.name)]) relaxed.add(`${holder.value}.${field}`);
    }
  };
  visit(typeDefs, { ObjectTypeDefinition: note, ObjectTypeExtension: note });
  return visit(typeDefs, {
    FieldDefinition(field, _key, _parent, _path, ancestors): FieldDefinitionNode | undefined {
      const holder = (ancestors.at(-1) as ObjectNode).name.value;
      if (field.type.kind !== Kind.NON_NULL_TYPE || !relaxed.has(`${holder}.${field.name.value}`)) return undefined;
      return { ...field, type: field.type.type };
    },
  });
}
