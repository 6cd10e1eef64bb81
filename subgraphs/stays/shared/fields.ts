import { Field, ID, Int } from "type-graphql";
import { type Loader, optional, type RowRule } from "#kernel";
import { Access, Argument, Computed } from "#kernel/graphql";
import { keyOf } from "./rows";

interface Nullability {
  readonly nullable?: boolean;
}

/** A field that loads what the row's `key` property refers to. */
export function Link(
  type: () => object,
  load: Loader<unknown>,
  key: string,
  description: string,
  options?: Nullability,
): PropertyDecorator {
  return Computed(type, { description, ...options }, (row: Record<string, string>, ctx) => load(ctx, row[key] ?? ""));
}

/** Gives a type its `id` and `number`, under a rule of their own if one is given. */
export function Keys(rule?: RowRule<never>): ClassDecorator {
  return ({ prototype }) => {
    Field(() => ID, { description: "Its id." })(prototype, "id");
    Field(() => Int, { description: "Its id in the hotel REST API. Hotel operations take it in place of the id." })(
      prototype,
      "number",
    );
    if (rule) for (const field of ["id", "number"]) Access(rule)(prototype, field);
  };
}

export function Key(what: string, name = "id"): ParameterDecorator {
  return Argument(name, keyOf(what));
}

export function PropertyKey(
  description = "The property's id or number. The tenant's first, if left out.",
): ParameterDecorator {
  return Argument("propertyId", optional(keyOf("the property")).describe(description));
}

/** For a `save` mutation, which replaces a row or makes one. */
export function ReplacedKey(): ParameterDecorator {
  return Argument(
    "id",
    optional(keyOf("the row")).describe("The id or number of the one to replace. A new one is made if left out."),
  );
}
