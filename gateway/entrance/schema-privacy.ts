import { BREAK, GraphQLError, visit } from "graphql";
import { type Context, Failure, invalid, isAnyStaff } from "#kernel";
import type { Operation } from "../documents/operation";
import { RequestErrors } from "../documents/request-errors";

const SCHEMA_FIELDS = ["__schema", "__type", "_service"];
/** The end of a long message may have been cut off. */
const HINT = / ?Did you mean[^?]*(\?|$)/g;

const readers = new WeakMap<Operation, boolean>();

export function maySeeSchema({ actor, settings }: Context): boolean {
  return settings.introspection === "anyone" || isAnyStaff(actor);
}

/** At any depth, as a field of an outside subgraph can return `Query`. */
function readsSchema(operation: Operation): boolean {
  let reads = readers.get(operation);
  if (reads !== undefined) return reads;
  reads = false;
  visit(operation.document, {
    Field({ name }) {
      reads = SCHEMA_FIELDS.includes(name.value);
      return reads ? BREAK : undefined;
    },
  });
  readers.set(operation, reads);
  return reads;
}

function withoutHints(error: unknown): unknown {
  if (error instanceof Failure && error.facts.fields)
    return invalid(error.facts.fields.map(({ path, message }) => ({ path, message: message.replace(HINT, "") })));
  if (!(error instanceof RequestErrors)) return error;
  return new RequestErrors(
    error.errors.map(
      ({ message, source, positions, extensions }) =>
        new GraphQLError(message.replace(HINT, ""), { source, positions, extensions }),
    ),
  );
}

/** Accepts a request, and keeps the schema from a caller who may not see it, also in the hints of errors. */
export function keepingSchemaPrivate<Result extends { readonly operation: Operation }>(
  ctx: Context,
  accept: () => Result,
): Result {
  if (maySeeSchema(ctx)) return accept();
  try {
    const accepted = accept();
    if (readsSchema(accepted.operation))
      throw new Failure("forbidden", "INTROSPECTION_DISABLED", "Only staff may read the schema");
    return accepted;
  } catch (error) {
    throw withoutHints(error);
  }
}
