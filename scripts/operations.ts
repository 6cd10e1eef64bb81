import { type GraphQLSchema, parse, validate } from "graphql";
import { CONTRACTS, textOf } from "../rest-facade";

/** Throws unless every route's operation is valid against the schema. */
export function checkOperations(schema: GraphQLSchema): void {
  const problems = CONTRACTS.flatMap(({ routes }) => routes).flatMap(({ method, path, operation }) =>
    validate(schema, parse(textOf(operation))).map(({ message }) => `${method} ${path}: ${message}`),
  );
  if (problems.length > 0) throw new Error(problems.join("\n"));
}
