import { GraphQLError, type Source } from "graphql";

/** GraphQL's messages quote the document, and one about fields that clash grows as their square. */
const LONGEST_MESSAGE = 1000;

/** A request that cannot run, with GraphQL's own errors about it. */
export class RequestErrors extends Error {
  constructor(readonly errors: readonly GraphQLError[]) {
    super(errors[0]?.message);
  }
}

export interface DocumentProblem {
  readonly message: string;
  readonly source?: Source;
  readonly positions?: readonly number[];
}

export function documentErrors(
  code: "GRAPHQL_PARSE_FAILED" | "GRAPHQL_VALIDATION_FAILED",
  problems: readonly DocumentProblem[],
): RequestErrors {
  return new RequestErrors(
    problems.map(
      ({ message, source, positions }) =>
        new GraphQLError(message.length > LONGEST_MESSAGE ? `${message.slice(0, LONGEST_MESSAGE)}…` : message, {
          source,
          positions,
          extensions: { code, kind: "invalid" },
        }),
    ),
  );
}
